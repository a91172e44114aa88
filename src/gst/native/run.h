#pragma once

#include <algorithm>

#include "decoder.h"
#include "pause_shortener.h"

// A run is decoders played one after another with no gap, at one speed. A jump is a new run.
struct RunSpec {
  int id = 0;
  double speed = 1, gain = 1, boost = 1, tone = 0;
  bool mono = false, levelling = false, skip_silence = false, overtakes = false;
};

// So many seconds into the run's decoder number `item`.
struct Position {
  size_t item = 0;
  double seconds = 0;
};

// What the engine's thread and its callers both know of a run. The engine's mutex guards it.
struct Run {
  RunSpec spec;
  std::deque<std::shared_ptr<Decoder>> decoders;
  bool complete = false, starved = false;
  std::optional<double> glide_seconds = 0;
  // Seconds of input at which each item begins.
  std::vector<double> starts{0};
  std::vector<Skip> skips{Skip{}};
  uint64_t frames_written = 0;
  // Frames that had been heard at `heard_at`; negative before the first.
  double frames_heard = -1;
  std::chrono::steady_clock::time_point heard_at;

  // Where in the input the output is after so many frames.
  Position At(double frames) const {
    const double kept = std::max(0.0, frames) * spec.speed;
    const auto before = [](double frame, const Skip& skip) { return frame < skip.after_kept; };
    const double seconds = (kept + (std::upper_bound(skips.begin(), skips.end(), kept, before) - 1)->total) / kRate;
    const size_t item = std::upper_bound(starts.begin(), starts.end(), seconds) - starts.begin() - 1;
    return {item, seconds - starts[item]};
  }
};
