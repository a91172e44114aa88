#pragma once

#include <deque>

#include "pipeline.h"

constexpr size_t kBlockFrames = kRate / 50;
constexpr double kBlockSeconds = static_cast<double>(kBlockFrames) / kRate;
constexpr size_t BlocksIn(double seconds) { return seconds / kBlockSeconds + 0.5; }

// Anything above this level is taken to be meant, however steady it is.
constexpr float kLoudestNoise = -30;

// 20 ms of sound and its measures. Levels are RMS, in decibels of full scale, with rumble left out.
struct Block {
  Samples samples;
  float level = 0;
  // The lowest level of the last two seconds, which is that of the recording's noise.
  float floor = 0;
  // Whether it holds a soft note or chord. Unlike steady noise, that is meant to be heard.
  bool note = false;
};

using Blocks = std::deque<Block>;

// Cuts sound into blocks and measures them.
class BlockMeter {
 public:
  // Returns the blocks that are now complete.
  Blocks Add(const Samples& samples);
  // No more will be added. Returns the last, short block, if there is one.
  Blocks Drain();

 private:
  Block Measure();

  Samples pending_;
  double rumble_[kChannels] = {};
  std::deque<float> levels_;
  bool was_blank_ = false;
  int tonal_blocks_ = 0;
};
