#pragma once

#include <utility>

#include "block_meter.h"

// Once `after_kept` frames have been let through, `total` frames have been left out since the start.
struct Skip {
  uint64_t after_kept = 0, total = 0;
};

// Leaves out the middle of every long pause. A quarter of a second is kept at each end, which is where the soft
// beginnings and endings of words are.
class PauseShortener {
 public:
  // Returns the blocks that are to be heard.
  Blocks Add(Blocks blocks);
  // Gives up the end of the pause that it is holding back.
  Blocks Release();
  // The skips made since the last call. Each is reported no later than the block that follows it is returned.
  std::vector<Skip> TakeSkips() { return std::exchange(skips_, {}); }

 private:
  bool IsPause(const Block& block);
  void Keep(Block block, Blocks& kept);
  void KeepHeld(Blocks& kept);

  // The level of the loudest recent sound.
  float peak_ = -120;
  size_t pause_blocks_ = 0, dropped_blocks_ = 0;
  Blocks held_;
  // The first block of those being dropped. It fades out over the next one kept, so that the join doesn't click.
  Samples join_;
  Skip count_;
  std::vector<Skip> skips_;
};
