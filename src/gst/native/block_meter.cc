#include "block_meter.h"

#include <algorithm>
#include <cmath>

#include "tonality.h"

namespace {

// A one-pole filter at 100 Hz. Rumble and a constant offset would hide the pauses.
constexpr double kRumbleRate = 2 * M_PI * 100 / kRate;
// Keeps the filter's state out of the denormal numbers, which are slow, and the logarithm finite.
constexpr double kTiny = 1e-12;
constexpr size_t kFloorBlocks = BlocksIn(2);
// Many files begin with digital silence. Neither that nor the block in which it ends tells of the recording's noise.
constexpr float kBlank = -100;
// Noise may look like a note for one block, but hardly for two.
constexpr int kNoteBlocks = 2;
constexpr float kSoftestNote = -55, kLeastTonality = 0.75;

}  // namespace

Blocks BlockMeter::Add(const Samples& samples) {
  Blocks blocks;
  for (auto from = samples.begin(); from != samples.end();) {
    const auto to = from + std::min<size_t>(kBlockFrames * kChannels - pending_.size(), samples.end() - from);
    pending_.insert(pending_.end(), from, to);
    from = to;
    if (FramesOf(pending_) == kBlockFrames) blocks.push_back(Measure());
  }
  return blocks;
}

Blocks BlockMeter::Drain() { return pending_.empty() ? Blocks() : Blocks{Measure()}; }

Block BlockMeter::Measure() {
  double energy = 0;
  for (size_t i = 0; i < pending_.size(); i += kChannels) {
    const double left = pending_[i] - rumble_[0] + kTiny, right = pending_[i + 1] - rumble_[1] + kTiny;
    rumble_[0] += left * kRumbleRate;
    rumble_[1] += right * kRumbleRate;
    energy += left * left + right * right;
  }
  if (!std::isfinite(energy)) {
    // A damaged file of floats must not spoil the measures of all that follows it.
    energy = rumble_[0] = rumble_[1] = 0;
  }

  Block block;
  block.level = 10 * std::log10(energy / pending_.size() + kTiny);
  const bool is_in_doubt = block.level > kSoftestNote && block.level <= kLoudestNoise;
  tonal_blocks_ = is_in_doubt && Tonality(pending_) > kLeastTonality ? tonal_blocks_ + 1 : 0;
  block.note = tonal_blocks_ >= kNoteBlocks;
  const bool is_blank = block.level < kBlank;
  levels_.push_back(is_blank || was_blank_ ? 0 : block.level);
  was_blank_ = is_blank;
  if (levels_.size() > kFloorBlocks) levels_.pop_front();
  block.floor = std::min(block.level, *std::min_element(levels_.begin(), levels_.end()));
  block.samples.swap(pending_);
  return block;
}
