#pragma once

#include <gst/app/gstappsink.h>
#include <gst/app/gstappsrc.h>

#include <chrono>
#include <condition_variable>
#include <deque>
#include <optional>

#include "file_reader.h"
#include "pipeline.h"

struct DecoderSpec {
  // Either a URI, or a window of a file.
  std::string uri, path;
  uint64_t start = 0, size = 0;
  // With caps, the elements are fed byte ranges. Without, they get the whole source; without elements, decodebin does.
  std::string elements, caps;
  bool packets = false;
  // Seconds to drop, counted in samples where ranges are fed and reached by a seek otherwise; then seconds to keep.
  double skip = 0;
  std::optional<double> length;
};

struct Chunk {
  int rate = 0;
  Samples samples;
};

struct Range {
  uint64_t offset, length;
};

// The first stage: decodes one clip a few seconds ahead, on threads of its own. No method waits for the file.
class Decoder {
 public:
  enum class Result { kChunk, kWaiting, kEnd, kFailed };
  struct Findings {
    std::string error;
    std::optional<double> duration;
    std::vector<std::string> missing;
  };

  // `hungry` asks for Feed, from another thread.
  static std::shared_ptr<Decoder> Start(DecoderSpec spec, std::function<void()> hungry);

  // No ranges means that there are no more.
  void Feed(const std::vector<Range>& ranges);
  // What was decoded before the failure is still handed out.
  void Fail(const std::string& reason);
  void Cancel();
  Result Take(Chunk& chunk, std::chrono::milliseconds patience);
  Findings Report();

 private:
  Decoder(DecoderSpec spec, std::function<void()> hungry) : spec_(std::move(spec)), hungry_(std::move(hungry)) {}

  void Decode();
  void Connect(Pipeline& pipeline);
  bool Preroll(Pipeline& pipeline);
  std::optional<Range> NextRange();
  void Supply(GstAppSrc* source, size_t wanted);
  void Receive(GstSample* sample);
  void Finish();

  const DecoderSpec spec_;
  const std::function<void()> hungry_;

  // Streaming threads only.
  std::optional<FileReader> file_;
  uint64_t read_offset_ = 0;
  double dropped_ = 0, kept_ = 0;
  // The stream time of the source's first sound.
  double origin_ = 0;

  std::mutex mutex_;
  std::condition_variable changed_, room_;
  std::deque<Range> ranges_;
  bool asked_ = false, fed_all_ = false, done_ = false;
  std::deque<Chunk> chunks_;
  size_t buffered_frames_ = 0;
  Findings findings_;
};
