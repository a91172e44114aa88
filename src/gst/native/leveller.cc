#include "leveller.h"

#include <algorithm>
#include <cmath>

namespace {

constexpr size_t kAheadBlocks = BlocksIn(2);
// Less speech than this may be a breath or the tail of a word, and says nothing of the voice's level.
constexpr size_t kEnoughBlocks = BlocksIn(0.4);
// The gain comes down this long before a loud voice begins.
constexpr size_t kWarningBlocks = BlocksIn(0.06);

// All in decibels.
constexpr float kTarget = -21, kMostGain = 26, kLeastGain = -15;
// Speech stands out from the floor of noise, or is too loud to be noise.
constexpr float kAboveFloor = 12, kSoftestSpeech = -66;
// The blocks within this much of the loudest make up a voice's level, and one this far above that level is another voice.
constexpr float kVoiceRange = 15, kLouderVoice = 13;
// One voice varies from phrase to phrase, and that is followed slowly. Another voice is caught up with quickly.
constexpr float kSameVoice = 7, kCaughtUp = 1.5;
constexpr float kSlowly = kBlockSeconds / 5, kQuicklyUp = kBlockSeconds / 0.2, kQuicklyDown = 0.6;

}  // namespace

Blocks Leveller::Add(Blocks blocks) {
  for (Block& block : blocks) ahead_.push_back(std::move(block));
  return Release(ahead_.size() - std::min(ahead_.size(), kAheadBlocks));
}

Blocks Leveller::Release(size_t count) {
  Blocks released;
  while (released.size() < count && !ahead_.empty()) released.push_back(Next());
  return released;
}

Leveller::Speech Leveller::SpeechAhead() const {
  const size_t size = std::min(ahead_.size(), kAheadBlocks);
  float lowest = 0;
  for (size_t i = 0; i < size; i++) lowest = std::min(lowest, ahead_[i].level);
  // Noise that follows a quieter file is above the floor behind it, but not above the one ahead.
  const auto is_speech = [&](const Block& block) {
    const float floor = std::max(block.floor, lowest);
    return block.note || block.level > std::clamp(floor + kAboveFloor, kSoftestSpeech, kLoudestNoise);
  };

  Speech speech;
  while (speech.first < size && !is_speech(ahead_[speech.first])) speech.first++;
  size_t end = speech.first;
  float loudest = kSoftestSpeech;
  for (bool louder_is_near = !has_measured_; end < size; end++) {
    if (!louder_is_near && ahead_[end].level > *level_ + kLouderVoice) {
      if (end > kWarningBlocks) break;
      louder_is_near = true;
    }
    if (is_speech(ahead_[end])) loudest = std::max(loudest, ahead_[end].level);
  }
  float energy = 0;
  for (size_t i = speech.first; i < end; i++) {
    if (ahead_[i].level < loudest - kVoiceRange || !is_speech(ahead_[i])) continue;
    energy += std::pow(10.f, ahead_[i].level / 10);
    speech.blocks++;
  }
  if (speech.blocks > 0) speech.level = 10 * std::log10(energy / speech.blocks);
  return speech;
}

void Leveller::Follow(const Speech& speech) {
  const bool enough = speech.blocks >= kEnoughBlocks, is_near = speech.first <= kWarningBlocks;
  // Before the first block has gone out the gain may be set freely. After that, a pause keeps the gain that it has.
  if (speech.blocks == 0 || !(is_near || (enough && !gain_))) return;
  const float difference = speech.level - level_.value_or(speech.level);
  if (!has_measured_) {
    // A click or a breath before the first word must not be taken for a soft voice.
    if (!enough && speech.level < level_.value_or(kTarget)) return;
    if (!level_ || std::abs(difference) > kSameVoice) level_ = speech.level;
    has_measured_ = true;
    return;
  }
  if (difference < 0 && (!enough || speech.first > 0)) return;
  is_catching_up_ = std::abs(difference) > (is_catching_up_ ? kCaughtUp : kSameVoice);
  // A louder voice must be met at once, or its first word would be a shout.
  *level_ += difference * (!is_catching_up_ ? kSlowly : difference > 0 ? kQuicklyDown : kQuicklyUp);
}

Block Leveller::Next() {
  Follow(SpeechAhead());
  const float gain = std::pow(10.f, std::clamp(kTarget - level_.value_or(kTarget), kLeastGain, kMostGain) / 20);
  Block block = std::move(ahead_.front());
  ahead_.pop_front();
  const float from = gain_.value_or(gain), step = (gain - from) / block.samples.size();
  for (size_t i = 0; i < block.samples.size(); i++) block.samples[i] *= from + step * i;
  gain_ = gain;
  return block;
}
