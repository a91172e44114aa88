#pragma once

#include <gst/gst.h>

#include <functional>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>
#include <vector>

// Between the two stages, sound is interleaved stereo floats. The output stage also has one rate.
using Samples = std::vector<float>;
constexpr int kChannels = 2;
constexpr int kRate = 44100;
constexpr char kStereoFloats[] = "audio/x-raw,format=F32LE,layout=interleaved,channels=2";

inline size_t FramesOf(const Samples& samples) { return samples.size() / kChannels; }
inline double SecondsOf(GstClockTime time) { return static_cast<double>(time) / GST_SECOND; }

struct Unref {
  void operator()(gpointer object) const { gst_object_unref(object); }
};
template <typename T>
using Owned = std::unique_ptr<T, Unref>;

// Blocks until the plugin registry is read. Any thread, any number of times.
void InitGStreamer();

// A pipeline that needs no main loop, and remembers its first error. Making, starting and destroying one can block.
class Pipeline {
 public:
  // `notify` is called, on any thread, after an error and at the end of the stream. Throws on a bad description.
  explicit Pipeline(const std::string& description, std::function<void()> notify = [] {});
  ~Pipeline();

  GstElement* get() const { return pipeline_.get(); }
  Owned<GstElement> Element(const char* name) const;
  // Throws where the change fails at once.
  void SetState(GstState state);
  void ThrowOnError() const;
  bool Failed() const;
  bool Ended() const;
  // False once every element has stopped or paused its thread, so that no data can move.
  bool HasRunningThread() const;
  // Caps for which decodebin found no demuxer or decoder.
  std::vector<std::string> Missing() const;

 private:
  static GstBusSyncReply OnMessage(GstBus*, GstMessage* message, gpointer self);

  Owned<GstElement> pipeline_;
  std::function<void()> notify_;
  mutable std::mutex mutex_;
  std::string error_;
  bool ended_ = false;
  std::vector<std::string> missing_;
};

// Pushes sound into the pipeline's element named "inlet", on the caller's thread and with no queue between.
class Inlet {
 public:
  Inlet(Pipeline& pipeline, double speed);
  ~Inlet();

  // Throws where the pipeline refuses it.
  void Push(const Samples& samples, GstClockTime time, bool discontinuous);
  void End();
  // For another thread: a flush sent to this pad frees a blocked Push.
  Owned<GstPad> Pad() const { return Owned<GstPad>(GST_PAD(gst_object_ref(pad_.get()))); }

 private:
  Pipeline& pipeline_;
  Owned<GstPad> pad_;
};
