#include "pause_shortener.h"

#include <algorithm>

namespace {

constexpr size_t kHeadBlocks = BlocksIn(0.26), kTailBlocks = BlocksIn(0.24);
// One block is kept after so many dropped, so that the place moves on even through an hour of silence.
constexpr size_t kMostDropped = BlocksIn(10);

// All in decibels. A pause is sound near the floor of noise, provided that it is soft, or well under the speech.
constexpr float kAboveFloor = 8, kSoft = -42, kUnderSpeech = 20;
// Noise reduction leaves a floor that comes and goes, so what is faint and far under the speech is a pause too.
constexpr float kFaint = -55, kFarUnderSpeech = 35;
constexpr float kPeakFall = 0.5 * kBlockSeconds, kPeakFallInSpeech = 3 * kBlockSeconds;

}  // namespace

bool PauseShortener::IsPause(const Block& block) {
  const float loudest_noise = std::clamp(peak_ - kUnderSpeech, kSoft, kLoudestNoise);
  const float threshold =
      std::max(std::min(block.floor + kAboveFloor, loudest_noise), std::min(kFaint, peak_ - kFarUnderSpeech));
  const bool pause = block.level < threshold && !block.note;
  peak_ = std::max(block.level, peak_ - (pause ? kPeakFall : kPeakFallInSpeech));
  return pause;
}

Blocks PauseShortener::Add(Blocks blocks) {
  Blocks kept;
  for (Block& block : blocks) {
    pause_blocks_ = IsPause(block) ? pause_blocks_ + 1 : 0;
    held_.push_back(std::move(block));
    if (pause_blocks_ <= kHeadBlocks) KeepHeld(kept);
    if (held_.size() <= kTailBlocks) continue;
    if (dropped_blocks_ == kMostDropped) {
      Keep(std::move(held_.front()), kept);
    } else {
      count_.total += FramesOf(held_.front().samples);
      if (dropped_blocks_++ == 0) join_ = std::move(held_.front().samples);
    }
    held_.pop_front();
  }
  return kept;
}

Blocks PauseShortener::Release() {
  Blocks kept;
  KeepHeld(kept);
  return kept;
}

void PauseShortener::KeepHeld(Blocks& kept) {
  for (Block& block : held_) Keep(std::move(block), kept);
  held_.clear();
}

void PauseShortener::Keep(Block block, Blocks& kept) {
  if (dropped_blocks_ > 0) {
    const size_t size = std::min(join_.size(), block.samples.size());
    for (size_t i = 0; i < size; i++) {
      block.samples[i] = join_[i] + (block.samples[i] - join_[i]) * i / size;
    }
    skips_.push_back(count_);
    dropped_blocks_ = 0;
  }
  count_.after_kept += FramesOf(block.samples);
  kept.push_back(std::move(block));
}
