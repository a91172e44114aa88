#pragma once

#include <gst/audio/audio.h>

#include "decoder.h"

// Turns decoded chunks of any rate into the output's rate and the listener's speed. It keeps an exact count:
// output frame n is the sound at n * speed / kRate seconds of input.
class Shaper {
 public:
  explicit Shaper(double speed);

  void Add(const Chunk& chunk);
  // No more will be added: lets out what the filters still hold.
  void Drain();
  // Up to `frames` of output.
  Samples Take(size_t frames);
  size_t ReadyFrames() const { return FramesOf(ready_); }
  double SecondsAdded() const { return seconds_added_; }

 private:
  Samples Resample(const Samples& samples);
  void DrainResampler();
  void Stretch(const Samples& samples);

  const double speed_;
  double seconds_added_ = 0;
  uint64_t frames_resampled_ = 0, frames_taken_ = 0;
  Samples ready_;
  // One resampler serves consecutive clips of one rate, so that their join is seamless.
  int rate_ = kRate;
  std::unique_ptr<GstAudioResampler, decltype(&gst_audio_resampler_free)> resampler_{nullptr, gst_audio_resampler_free};
  std::optional<Pipeline> tempo_;
  std::optional<Inlet> tempo_inlet_;
};
