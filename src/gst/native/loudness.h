#pragma once

#include <algorithm>
#include <cmath>

#include "run.h"
#include "tone.h"

// The last touches before the speaker: tone, mono, boost under a limiter, and a gain that glides so that nothing clicks.
class Loudness {
 public:
  // Short enough to lose no consonant.
  static constexpr double kFadeSeconds = 0.005;

  // Starts silent.
  explicit Loudness(const RunSpec& spec)
      : mono_(spec.mono), limits_(spec.boost > 1 || spec.levelling || spec.tone != 0), boost_(spec.boost) {
    if (spec.tone != 0) tone_.emplace(spec.tone);
  }

  void GlideTo(float gain, double seconds) {
    target_ = gain;
    step_ = std::abs(gain - gain_) / (std::max(seconds, kFadeSeconds) * kRate);
  }

  void Apply(Samples& samples) {
    if (tone_) tone_->Apply(samples);
    for (size_t i = 0; i < samples.size(); i += kChannels) {
      float left = samples[i], right = samples[i + 1];
      if (mono_) left = right = (left + right) / 2;
      if (limits_) {
        const float peak = std::max({std::abs(left), std::abs(right), 1e-6f});
        limited_ = std::min(limited_ + (boost_ - limited_) * kRelease, kCeiling / peak);
      }
      gain_ += std::clamp(target_ - gain_, -step_, step_);
      samples[i] = left * limited_ * gain_;
      samples[i + 1] = right * limited_ * gain_;
    }
  }

 private:
  // The limiter ducks at once, which is what keeps it from ever clipping, and recovers over about 200 ms.
  static constexpr float kCeiling = 0.95f, kRelease = 1 / (0.2f * kRate);

  const bool mono_, limits_;
  const float boost_;
  std::optional<Tone> tone_;
  float limited_ = boost_;
  double gain_ = 0, target_ = 0, step_ = 0;
};

// Fades the start of the sound in, or all of it out. Either takes Loudness::kFadeSeconds.
inline void Fade(Samples& samples, bool in) {
  const size_t frames = std::min<size_t>(FramesOf(samples), Loudness::kFadeSeconds * kRate);
  for (size_t i = 0; i < frames * kChannels; i++) {
    const float part = static_cast<float>(i / kChannels) / frames;
    samples[i] *= in ? part : 1 - part;
  }
}
