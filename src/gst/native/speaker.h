#pragma once

#include <optional>

#include "pipeline.h"

// The end of the output stage: a GStreamer sink, written to in real time. It is never flushed, so all that is written
// is heard unless `Rewind` is called. Times are seconds on the sink's own clock. Every failure throws.
class Speaker {
 public:
  // Opens the device. `description` is the filter, if any, and the sink.
  explicit Speaker(const std::string& description);
  // Only builds the elements, to see whether the description is sound.
  static void Parse(const std::string& description);

  // False for a file or the like, which has nothing to release and would be emptied by opening it again.
  bool IsDevice() const { return device_; }
  // Blocks until there is room. Returns when the first frame will be heard.
  double Write(const Samples& samples);
  // Fades out what has been written as soon as the sink allows, so that the next write replaces the rest of it.
  // False if none of it could be replaced.
  bool Rewind();
  // What is being heard now. Negative until the sink runs.
  double Now() const;
  // Lets an encoder or a file finish.
  void End();
  Owned<GstPad> Pad() const { return inlet_->Pad(); }

 private:
  size_t ReplaceableFrames() const;
  void Push(const Samples& samples, bool discontinuous);

  Pipeline pipeline_;
  std::optional<Inlet> inlet_;
  // Null unless the sink puts each sample where its time says, which lets a later write replace it.
  Owned<GstElement> timed_sink_;
  // The last that was written, up to `next_frame_`.
  Samples recent_;
  bool device_ = false;
  uint64_t next_frame_ = 0;
};
