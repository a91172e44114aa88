#pragma once

#include <cmath>

#include "pipeline.h"

// Tilts the sound about the middle of speech, so that it grows brighter or duller but hardly louder.
class Tone {
 public:
  // `steps` is from -5 to 5. The filter is (g s + w) / (s + g w), made digital by the bilinear transform.
  explicit Tone(double steps) {
    const double g = std::pow(10, steps * kDecibelsAStep / 20), w = std::tan(M_PI * kPivotHertz / kRate);
    b0_ = (w + g) / (g * w + 1);
    b1_ = (w - g) / (g * w + 1);
    a1_ = (g * w - 1) / (g * w + 1);
  }

  void Apply(Samples& samples) {
    for (size_t i = 0; i < samples.size(); i++) {
      double& state = state_[i % kChannels];
      const double in = samples[i] + kTiny, out = b0_ * in + state;
      state = b1_ * in - a1_ * out;
      samples[i] = out;
    }
    // A damaged file of floats must not silence all that follows it.
    if (!std::isfinite(state_[0] + state_[1])) state_[0] = state_[1] = 0;
  }

 private:
  static constexpr double kPivotHertz = 800, kDecibelsAStep = 1.8;
  // Keeps the state out of the denormal numbers, which are slow.
  static constexpr double kTiny = 1e-20;

  double b0_, b1_, a1_, state_[kChannels] = {};
};
