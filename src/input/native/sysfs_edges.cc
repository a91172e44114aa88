#include "sysfs_edges.h"

#include <linux/gpio.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <thread>

namespace {

using Clock = std::chrono::steady_clock;
constexpr auto kNever = Clock::time_point::max();

int MillisecondsUntil(Clock::time_point due) {
  if (due == kNever) return -1;
  return std::max<int>(0, std::chrono::ceil<std::chrono::milliseconds>(due - Clock::now()).count());
}

void Follow(std::vector<SysfsPin>& pins, std::chrono::microseconds debounce, int pipe) {
  std::vector<pollfd> files;
  for (const SysfsPin& pin : pins) files.push_back({pin.value, POLLPRI, 0});
  files.push_back({pipe, 0, 0});
  // When each pin will have been still for long enough.
  std::vector<Clock::time_point> settled(pins.size(), Clock::now());
  for (;;) {
    if (poll(files.data(), files.size(), MillisecondsUntil(*std::min_element(settled.begin(), settled.end()))) < 0) {
      if (errno == EINTR) continue;
      return;
    }
    if (files.back().revents) return;
    const auto now = Clock::now();
    for (size_t i = 0; i < pins.size(); i++) {
      if (files[i].revents) settled[i] = now + debounce;
      else if (settled[i] > now) continue;
      // Reading also clears the sign of a change.
      char level;
      if (pread(pins[i].value, &level, 1, 0) != 1) return;
      if (settled[i] > now) continue;
      settled[i] = kNever;
      if ((level == '1') == pins[i].active) continue;
      pins[i].active = !pins[i].active;
      gpio_v2_line_event edge{};
      edge.offset = pins[i].number;
      edge.id = pins[i].active ? GPIO_V2_LINE_EVENT_RISING_EDGE : GPIO_V2_LINE_EVENT_FALLING_EDGE;
      if (write(pipe, &edge, sizeof edge) < 0) return;
    }
  }
}

}  // namespace

void QueueSysfsEdges(std::vector<SysfsPin> pins, std::chrono::microseconds debounce, int pipe) {
  std::thread([=]() mutable {
    Follow(pins, debounce, pipe);
    for (const SysfsPin& pin : pins) close(pin.value);
    close(pipe);
  }).detach();
}
