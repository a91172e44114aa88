#pragma once

#include <optional>

#include "block_meter.h"

// Brings speech to one level. It looks two seconds ahead, so the gain is right from the first word, and it changes the
// gain only during speech, so the noise in a pause doesn't swell.
class Leveller {
 public:
  // `level` is what `Level` last gave. It is kept unless the sound is clearly another, so a jump makes no step.
  explicit Leveller(std::optional<float> level) : level_(level) {}

  // Returns the blocks that it has seen far enough beyond.
  Blocks Add(Blocks blocks);
  // Gives up at most so many blocks without waiting to see beyond them.
  Blocks Release(size_t count);
  // The level at which the speech was recorded, in decibels. Empty until there has been some.
  std::optional<float> Level() const { return level_; }

 private:
  // The speech ahead, up to where a much louder voice begins.
  struct Speech {
    float level = 0;
    size_t first = 0, blocks = 0;
  };

  Speech SpeechAhead() const;
  void Follow(const Speech& speech);
  Block Next();

  Blocks ahead_;
  std::optional<float> level_, gain_;
  bool has_measured_ = false, is_catching_up_ = false;
};
