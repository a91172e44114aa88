#include "block_meter.h"

#include <algorithm>
#include <cmath>

namespace {

// A one-pole filter at 100 Hz. Rumble and a constant offset would hide the pauses.
constexpr double kRumbleRate = 2 * M_PI * 100 / kRate;
// Keeps the filter's state out of the denormal numbers, which are slow, and the logarithm finite.
constexpr double kTiny = 1e-12;
constexpr size_t kFloorBlocks = BlocksIn(2);
// A note crosses zero equally often in block after block, and noise doesn't. Mains hum is too low or too soft to count.
constexpr int kSteadyBlocks = 4, kFewestCrossings = 6;
constexpr float kSoftestNote = -55;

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
  int crossings = 0;
  bool was_positive = false;
  for (size_t i = 0; i < pending_.size(); i += kChannels) {
    const double left = pending_[i] - rumble_[0] + kTiny, right = pending_[i + 1] - rumble_[1] + kTiny;
    rumble_[0] += left * kRumbleRate;
    rumble_[1] += right * kRumbleRate;
    energy += left * left + right * right;
    const bool positive = left + right > 0;
    crossings += i > 0 && positive != was_positive;
    was_positive = positive;
  }
  if (!std::isfinite(energy)) {
    // A damaged file of floats must not spoil the measures of all that follows it.
    energy = rumble_[0] = rumble_[1] = 0;
  }
  steady_blocks_ = crossings >= kFewestCrossings && std::abs(crossings - crossings_) <= 1 ? steady_blocks_ + 1 : 0;
  if (steady_blocks_ == 0) crossings_ = crossings;

  Block block;
  block.level = 10 * std::log10(energy / pending_.size() + kTiny);
  block.note = steady_blocks_ >= kSteadyBlocks && block.level > kSoftestNote;
  levels_.push_back(block.level);
  if (levels_.size() > kFloorBlocks) levels_.pop_front();
  block.floor = *std::min_element(levels_.begin(), levels_.end());
  block.samples.swap(pending_);
  return block;
}
