#pragma once

#include <gst/audio/audio.h>

#include "leveller.h"
#include "run.h"

// Turns decoded chunks of any rate into the output's rate, shortens pauses, levels, and changes the speed. It keeps an
// exact count: output frame n is the sound at n * speed / kRate seconds of the input that was not skipped.
class Shaper {
 public:
  // `level` is the `SpeechLevel` of the run before.
  Shaper(const RunSpec& spec, std::optional<float> level);

  void Add(const Chunk& chunk);
  // No more will be added: lets out what the filters still hold.
  void Drain();
  // For when input is late. Each lets out some of what is held back for looking ahead, and is false if there was none.
  bool ReleaseLevelled();
  bool ReleasePause();
  // Up to `frames` of output.
  Samples Take(size_t frames);
  size_t ReadyFrames() const { return FramesOf(ready_); }
  double SecondsAdded() const { return seconds_added_; }
  // The skips made since the last call.
  std::vector<Skip> TakeSkips() { return shortener_ ? shortener_->TakeSkips() : std::vector<Skip>(); }
  std::optional<float> SpeechLevel() const { return leveller_ ? leveller_->Level() : std::nullopt; }

 private:
  Samples Resample(const Samples& samples);
  void DrainResampler();
  void Shape(const Samples& samples);
  void Level(Blocks blocks);
  void Stretch(const Blocks& blocks);
  void Stretch(const Samples& samples);

  const double speed_;
  double seconds_added_ = 0;
  uint64_t frames_resampled_ = 0, frames_kept_ = 0, frames_taken_ = 0;
  Samples ready_;
  // One resampler serves consecutive clips of one rate, so that their join is seamless.
  int rate_ = kRate;
  std::unique_ptr<GstAudioResampler, decltype(&gst_audio_resampler_free)> resampler_{nullptr, gst_audio_resampler_free};
  std::optional<BlockMeter> meter_;
  std::optional<PauseShortener> shortener_;
  std::optional<Leveller> leveller_;
  std::optional<Pipeline> tempo_;
  std::optional<Inlet> tempo_inlet_;
};
