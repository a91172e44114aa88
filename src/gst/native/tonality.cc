#include "tonality.h"

#include <algorithm>
#include <array>
#include <complex>

namespace {

// The sound is taken at half its rate, so a bin is 43 Hz wide.
constexpr size_t kSize = 512, kLowestBin = 5;
// A peak has this many times the energy of a valley on each side. The valleys may lie beyond the other notes of a chord.
constexpr float kPeakRatio = 40;
constexpr size_t kNearestValley = 3, kFarthestValley = 10;

using Complex = std::complex<float>;
using Spectrum = std::array<Complex, kSize>;

// Element n is n / kSize of a turn clockwise.
const Spectrum& Turns() {
  static const Spectrum turns = [] {
    Spectrum made;
    for (size_t n = 0; n < kSize; n++) made[n] = std::polar<float>(1, -2 * M_PI * n / kSize);
    return made;
  }();
  return turns;
}

// The Fourier transform of every `stride`th value.
void Transform(const float* in, size_t stride, Complex* out, const Spectrum& turns) {
  const size_t half = kSize / stride / 2;
  if (half == 1) {
    out[0] = in[0];
    out[1] = in[stride];
  } else {
    Transform(in, stride * 2, out, turns);
    Transform(in + stride, stride * 2, out + half, turns);
  }
  for (size_t k = 0; k < half; k++) {
    const Complex odd = out[k + half] * turns[k * stride];
    out[k + half] = out[k] - odd;
    out[k] += odd;
  }
}

}  // namespace

float Tonality(const Samples& samples) {
  const Spectrum& turns = Turns();
  const size_t count = std::min(FramesOf(samples) / 2, kSize);
  std::array<float, kSize> windowed{};
  for (size_t n = 0; n < count; n++) {
    const float* four = &samples[n * 2 * kChannels];
    windowed[n] = (four[0] + four[1] + four[2] + four[3]) * (1 - turns[n * kSize / count].real());
  }
  Spectrum spectrum;
  Transform(windowed.data(), 1, spectrum.data(), turns);

  std::array<float, kSize / 2> power;
  float total = 0, in_peaks = 0;
  for (size_t k = 0; k < power.size(); k++) total += power[k] = std::norm(spectrum[k]);
  const auto valley = [&](size_t from, size_t to) {
    float lowest = INFINITY;
    for (size_t k = from; k + 2 <= to; k++) lowest = std::min(lowest, (power[k] + power[k + 1] + power[k + 2]) / 3);
    return lowest;
  };
  for (size_t k = kLowestBin; k + kFarthestValley < power.size(); k++) {
    if (power[k] < total / kSize) continue;
    const float below = valley(k - std::min(k, kFarthestValley), k - kNearestValley);
    if (power[k] > kPeakRatio * std::max(below, valley(k + kNearestValley, k + kFarthestValley))) in_peaks += power[k];
  }
  return total > 0 ? in_peaks / total : 0;
}
