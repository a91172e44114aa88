#pragma once
#include <chrono>
#include <cstdint>
#include <vector>

struct SysfsPin {
  uint32_t number;
  // The pin's open `value` file.
  int value;
  bool active;
};

// sysfs tells that a pin has changed but keeps no queue, so a press is lost unless it is read while it lasts.
// This starts a thread that debounces the pins and queues their edges in a pipe, as the character device's records.
// The thread owns `pipe` and the pins' files, and ends when a pin has gone or the pipe's other end is closed.
void QueueSysfsEdges(std::vector<SysfsPin> pins, std::chrono::microseconds debounce, int pipe);
