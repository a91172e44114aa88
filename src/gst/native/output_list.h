#pragma once

#include <mutex>
#include <set>
#include <string>
#include <vector>

struct Output {
  // `description` is the filter, if any, and the sink.
  std::string name, description;
  // Seconds of silence to play after opening it, and seconds of sound that may be unheard when it fails.
  double lead_in = 0, delay = 0;
};

// The outputs that sound may go to, best first, and which of them would not open. Any thread may call it.
class OutputList {
 public:
  // With `retry`, those that would not open count again.
  void Set(std::vector<Output> outputs, bool retry) {
    std::lock_guard lock(mutex_);
    outputs_ = std::move(outputs);
    if (retry) refused_.clear();
  }

  std::vector<Output> Get() const {
    std::lock_guard lock(mutex_);
    return outputs_;
  }

  void NoteOpening(const Output& output, bool opened) {
    std::lock_guard lock(mutex_);
    if (opened) refused_.erase(output.description);
    else refused_.insert(output.description);
  }

  // Whether the output is listed, and none ahead of it is worth trying.
  bool IsBest(const Output& output) const {
    std::lock_guard lock(mutex_);
    for (const Output& other : outputs_) {
      if (other.description == output.description) return true;
      if (!refused_.count(other.description)) return false;
    }
    return false;
  }

 private:
  mutable std::mutex mutex_;
  std::vector<Output> outputs_;
  std::set<std::string> refused_;
};
