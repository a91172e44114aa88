// Another program on the guest's first GPIO chip.
//   gpio-line hold PIN     holds the line as "rival" until it is killed
//   gpio-line watch PIN    prints the kernel's record of each change to the line: milliseconds, bias and edges
#include <fcntl.h>
#include <linux/gpio.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

int main(int count, char** words) {
  const int chip = open("/dev/gpiochip0", O_RDONLY);
  if (count != 3 || chip < 0) return 2;
  const int pin = atoi(words[2]);
  setvbuf(stdout, NULL, _IOLBF, 0);

  if (strcmp(words[1], "hold") == 0) {
    struct gpio_v2_line_request request = {.offsets = {pin}, .num_lines = 1, .consumer = "rival"};
    if (ioctl(chip, GPIO_V2_GET_LINE_IOCTL, &request) < 0) return 1;
    puts("ready");
    return pause();
  }

  struct gpio_v2_line_info line = {.offset = pin};
  if (ioctl(chip, GPIO_V2_GET_LINEINFO_WATCH_IOCTL, &line) < 0) return 1;
  puts("ready");
  struct gpio_v2_line_info_changed change;
  while (read(chip, &change, sizeof change) == sizeof change) {
    if (change.event_type == GPIO_V2_LINE_CHANGED_RELEASED) continue;
    printf("%llu %s %s\n", change.timestamp_ns / 1000000,
           change.info.flags & GPIO_V2_LINE_FLAG_BIAS_PULL_UP ? "pull-up" : "floating",
           change.info.flags & GPIO_V2_LINE_FLAG_EDGE_RISING ? "edges" : "deaf");
  }
  return 1;
}
