#include "input.h"

#include <fcntl.h>
#include <linux/gpio.h>
#include <linux/input.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <unistd.h>
#include <uv.h>

#include <cerrno>
#include <climits>
#include <cstring>

#include "sysfs_edges.h"

namespace {

using Info = const Napi::CallbackInfo&;

// The kernel's record starts with two of its longs, even where the C library's time_t is wider than that.
static_assert(sizeof(input_event) == 2 * sizeof(__kernel_ulong_t) + 8);

// Throws as Node's own calls do, with a `code` such as EBUSY.
[[noreturn]] void Fail(Napi::Env env, int number) {
  auto error = Napi::Error::New(env, strerror(number));
  error.Set("code", uv_err_name(-number));
  throw error;
}

int Checked(Info info, int result) {
  if (result < 0) Fail(info.Env(), errno);
  return result;
}

int IntAt(Info info, size_t index) { return info[index].As<Napi::Number>(); }

void Control(Info info, unsigned long request, void* argument) { Checked(info, ioctl(IntAt(info, 0), request, argument)); }

// Gives `each` whatever records are waiting, up to a limit. The descriptor stays readable if there are more.
template <typename Record, typename Each>
void ReadRecords(Info info, Each each) {
  Record records[64];
  const ssize_t size = read(IntAt(info, 0), records, sizeof records);
  if (size == 0) Fail(info.Env(), ENODEV);
  if (size < 0 && errno != EAGAIN && errno != EINTR) Fail(info.Env(), errno);
  for (ssize_t i = 0; i < size / static_cast<ssize_t>(sizeof(Record)); i++) each(records[i]);
}

void AddEdge(Napi::Array& edges, uint32_t button, bool down) {
  auto edge = Napi::Object::New(edges.Env());
  edge["button"] = button;
  edge["down"] = down;
  edges[edges.Length()] = edge;
}

// Lives from `whenReadable` until libuv has let go of it.
struct Poll {
  uv_poll_t handle;
  Napi::FunctionReference callback;
  Napi::AsyncContext context;

  static void OnReady(uv_poll_t* handle, int status, int) {
    auto* poll = static_cast<Poll*>(handle->data);
    const Napi::Env env = poll->callback.Env();
    const Napi::HandleScope scope(env);
    try {
      poll->callback.MakeCallback(env.Global(), {Napi::Boolean::New(env, status < 0)}, poll->context);
    } catch (const Napi::Error& error) {
      napi_fatal_exception(env, error.Value());
    }
  }
};

Napi::Value WhenReadable(Info info) {
  uv_loop_t* loop;
  napi_get_uv_event_loop(info.Env(), &loop);
  auto* poll = new Poll{{}, Napi::Persistent(info[1].As<Napi::Function>()), Napi::AsyncContext(info.Env(), "input")};
  // This also makes the descriptor non-blocking.
  if (const int result = uv_poll_init(loop, &poll->handle, IntAt(info, 0)); result < 0) {
    delete poll;
    Fail(info.Env(), -result);
  }
  poll->handle.data = poll;
  uv_poll_start(&poll->handle, UV_READABLE, Poll::OnReady);
  return Napi::Function::New(info.Env(), [poll](Info) mutable {
    if (!poll) return;
    uv_close(reinterpret_cast<uv_handle_t*>(&poll->handle), [](uv_handle_t* handle) { delete static_cast<Poll*>(handle->data); });
    poll = nullptr;
  });
}

Napi::Value OpenFolderWatch(Info info) {
  return Napi::Number::New(info.Env(), Checked(info, inotify_init1(IN_NONBLOCK | IN_CLOEXEC)));
}

void WatchFolder(Info info) {
  const std::string path = info[1].As<Napi::String>();
  Checked(info, inotify_add_watch(IntAt(info, 0), path.c_str(), IN_CREATE | IN_DELETE | IN_MOVED_TO | IN_ATTRIB));
}

Napi::Value ChipInfo(Info info) {
  gpiochip_info chip{};
  Control(info, GPIO_GET_CHIPINFO_IOCTL, &chip);
  gpio_v2_line_info line{};
  auto object = Napi::Object::New(info.Env());
  object["label"] = chip.label;
  object["lines"] = chip.lines;
  object["hasV2"] = ioctl(IntAt(info, 0), GPIO_V2_GET_LINEINFO_IOCTL, &line) == 0;
  return object;
}

Napi::Value LineUser(Info info) {
  gpio_v2_line_info line{};
  line.offset = IntAt(info, 1);
  Control(info, GPIO_V2_GET_LINEINFO_IOCTL, &line);
  return Napi::String::New(info.Env(), line.consumer);
}

// The direction, polarity and bias that a spec from JavaScript asks for.
uint64_t FlagsOf(const Napi::Object& spec) {
  const uint64_t polarity = spec.Get("activeLow").ToBoolean() ? GPIO_V2_LINE_FLAG_ACTIVE_LOW : 0;
  if (spec.Get("output").ToBoolean()) return polarity | GPIO_V2_LINE_FLAG_OUTPUT;
  const std::string bias = spec.Get("bias").As<Napi::String>();
  return polarity | GPIO_V2_LINE_FLAG_INPUT |
         (bias == "pull_up"     ? GPIO_V2_LINE_FLAG_BIAS_PULL_UP
          : bias == "pull_down" ? GPIO_V2_LINE_FLAG_BIAS_PULL_DOWN
                                : GPIO_V2_LINE_FLAG_BIAS_DISABLED);
}

Napi::Value RequestLines(Info info) {
  const auto pins = info[1].As<Napi::Array>();
  if (pins.Length() > GPIO_V2_LINES_MAX) Fail(info.Env(), E2BIG);
  gpio_v2_line_request request{};
  strcpy(request.consumer, "lytte");
  request.num_lines = pins.Length();
  for (uint32_t i = 0; i < pins.Length(); i++) request.offsets[i] = pins.Get(i).As<Napi::Number>();
  request.config.flags = FlagsOf(info[2].As<Napi::Object>());
  Control(info, GPIO_V2_GET_LINE_IOCTL, &request);
  return Napi::Number::New(info.Env(), request.fd);
}

void DetectEdges(Info info) {
  const auto wiring = info[1].As<Napi::Object>();
  gpio_v2_line_config config{};
  config.flags = FlagsOf(wiring) | GPIO_V2_LINE_FLAG_EDGE_RISING | GPIO_V2_LINE_FLAG_EDGE_FALLING;
  config.num_attrs = 1;
  config.attrs[0].mask = ~0ULL;
  config.attrs[0].attr.id = GPIO_V2_LINE_ATTR_ID_DEBOUNCE;
  config.attrs[0].attr.debounce_period_us = wiring.Get("debounce").As<Napi::Number>().DoubleValue() * 1e6;
  Control(info, GPIO_V2_LINE_SET_CONFIG_IOCTL, &config);
}

Napi::Value IsActive(Info info) {
  gpio_v2_line_values values{0, 1ULL << IntAt(info, 1)};
  Control(info, GPIO_V2_LINE_GET_VALUES_IOCTL, &values);
  return Napi::Boolean::New(info.Env(), values.bits != 0);
}

void SetActive(Info info) {
  gpio_v2_line_values values{info[1].ToBoolean().Value(), 1};
  Control(info, GPIO_V2_LINE_SET_VALUES_IOCTL, &values);
}

Napi::Value QueueEdges(Info info) {
  const auto given = info[0].As<Napi::Array>();
  std::vector<SysfsPin> pins;
  for (uint32_t i = 0; i < given.Length(); i++) {
    const auto pin = given.Get(i).As<Napi::Object>();
    pins.push_back({pin.Get("pin").As<Napi::Number>(), pin.Get("value").As<Napi::Number>(), pin.Get("active").ToBoolean()});
  }
  int ends[2];
  Checked(info, pipe2(ends, O_CLOEXEC));
  QueueSysfsEdges(pins, std::chrono::microseconds(static_cast<int64_t>(info[1].As<Napi::Number>().DoubleValue() * 1e6)), ends[1]);
  return Napi::Number::New(info.Env(), ends[0]);
}

Napi::Value ReadPins(Info info) {
  auto edges = Napi::Array::New(info.Env());
  ReadRecords<gpio_v2_line_event>(info, [&](const gpio_v2_line_event& event) {
    AddEdge(edges, event.offset, event.id == GPIO_V2_LINE_EVENT_RISING_EDGE);
  });
  return edges;
}

// A set of codes as evdev has them: in longs, whatever their width and byte order.
struct Codes {
  static constexpr size_t kWidth = sizeof(long) * CHAR_BIT;
  unsigned long words[KEY_CNT / kWidth] = {};
  bool Has(uint32_t code) const { return code < KEY_CNT && (words[code / kWidth] >> code % kWidth & 1); }
  void Add(uint32_t code) { words[code / kWidth] |= 1UL << code % kWidth; }
};

// A kernel that can't do this sends everything, which costs wake-ups and no more.
void SendOnly(int fd, uint32_t type, const Codes& codes) {
  input_mask mask{type, sizeof codes.words, reinterpret_cast<uintptr_t>(codes.words)};
  ioctl(fd, EVIOCSMASK, &mask);
}

Napi::Value SelectKeys(Info info) {
  Codes present, selected, types;
  Control(info, EVIOCGBIT(EV_KEY, sizeof present.words), present.words);
  const auto wanted = info[1].As<Napi::Array>();
  bool any = false;
  for (uint32_t i = 0; i < wanted.Length(); i++) {
    const uint32_t code = wanted.Get(i).As<Napi::Number>();
    if (!present.Has(code)) continue;
    selected.Add(code);
    any = true;
  }
  types.Add(EV_KEY);
  // The mask of type 0 is that of the types themselves.
  SendOnly(IntAt(info, 0), 0, types);
  SendOnly(IntAt(info, 0), EV_KEY, selected);
  return Napi::Boolean::New(info.Env(), any);
}

Napi::Value ReadKeys(Info info) {
  constexpr int kRepeated = 2;
  auto edges = Napi::Array::New(info.Env());
  ReadRecords<input_event>(info, [&](const input_event& event) {
    if (event.type == EV_KEY && event.value != kRepeated) AddEdge(edges, event.code, event.value != 0);
    if (event.type == EV_SYN && event.code == SYN_DROPPED) edges[edges.Length()] = "overrun";
  });
  return edges;
}

}  // namespace

Napi::Value InputCalls(Info info) {
  const Napi::Env env = info.Env();
  auto calls = Napi::Object::New(env);
  calls["whenReadable"] = Napi::Function::New(env, WhenReadable);
  calls["openFolderWatch"] = Napi::Function::New(env, OpenFolderWatch);
  calls["watchFolder"] = Napi::Function::New(env, WatchFolder);
  calls["chipInfo"] = Napi::Function::New(env, ChipInfo);
  calls["lineUser"] = Napi::Function::New(env, LineUser);
  calls["requestLines"] = Napi::Function::New(env, RequestLines);
  calls["detectEdges"] = Napi::Function::New(env, DetectEdges);
  calls["isActive"] = Napi::Function::New(env, IsActive);
  calls["setActive"] = Napi::Function::New(env, SetActive);
  calls["queueEdges"] = Napi::Function::New(env, QueueEdges);
  calls["readPins"] = Napi::Function::New(env, ReadPins);
  calls["selectKeys"] = Napi::Function::New(env, SelectKeys);
  calls["readKeys"] = Napi::Function::New(env, ReadKeys);
  return calls;
}
