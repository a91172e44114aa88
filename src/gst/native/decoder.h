#pragma once

#include <gst/app/gstappsink.h>
#include <gst/app/gstappsrc.h>

#include <chrono>
#include <condition_variable>
#include <deque>
#include <optional>

#include "file_reader.h"
#include "pipeline.h"

struct Range {
  uint64_t offset, length;
};

// ../native-decoder.ts explains each field of these two.
struct DecoderSpec {
  std::string uri, path;
  uint64_t start = 0, size = 0;
  std::optional<double> length;
};

struct PassSpec {
  std::string elements, caps;
  uint64_t part_start = 0, part_size = 0;
  std::vector<Range> free_boxes;
  bool packets = false, mpeg_packets = false, anchored = false, stamps_follow_pages = false;
  int decoders_to_pass_over = 0;
  double skip = 0, at = 0, origin = 0, packet_seconds = 0, stamp_tolerance = 0, longest_leap = 0;
};

struct Chunk {
  int rate = 0;
  Samples samples;
  // Seconds from the clip's start.
  double at = 0;
};

struct DecoderEvent {
  // "hungry" asks for Feed. "stopped": a pass has ended at `at`, before the clip's end, and the decoder waits for
  // Resume, Finish or Fail. "gap": `lost` seconds of sound are missing at `at`, and `pause` seconds of silence stand in.
  const char* type;
  double at = 0, lost = 0, pause = 0;
  std::string error{};
};

// The first stage: decodes one clip a few seconds ahead, on threads of its own. No method waits for the file.
// The sound comes from one pass, or from several where a pass stops at bad data. The engine sees one stream.
class Decoder {
 public:
  enum class Result { kChunk, kWaiting, kEnd, kFailed };
  struct Findings {
    std::string error;
    // The error is the file's or the device's, and not that of the data in it.
    bool unreadable = false;
    std::optional<double> duration;
    std::vector<std::string> missing;
    uint64_t bytes_since_sound = 0;
  };

  // `emit` is called from other threads.
  static std::shared_ptr<Decoder> Start(DecoderSpec spec, PassSpec first, std::function<void(DecoderEvent)> emit);

  // No ranges means that there are no more.
  void Feed(const std::vector<Range>& ranges);
  void Resume(PassSpec next);
  // After either, what was decoded is still handed out.
  void Finish();
  void Fail(const std::string& reason);
  void Cancel();
  Result Take(Chunk& chunk, std::chrono::milliseconds patience);
  Findings Report();

 private:
  friend class DecoderPass;

  Decoder(DecoderSpec spec, PassSpec first, std::function<void(DecoderEvent)> emit)
      : spec_(std::move(spec)), emit_(std::move(emit)), next_pass_(std::move(first)) {}

  void RunPasses();
  // For the pass's streaming threads. Read fails the decoder and returns null where the file can't be read.
  std::optional<Range> NextRange(bool whole);
  GstBuffer* Read(Range range);
  void Add(Chunk chunk);
  void Queue(Chunk chunk);
  void FailToRead(const std::string& reason);

  const DecoderSpec spec_;
  const std::function<void(DecoderEvent)> emit_;

  // For the pass that is running. `reached_` is the clip's time at the end of the last chunk.
  std::optional<FileReader> file_;
  double reached_ = 0;

  std::mutex mutex_;
  std::condition_variable changed_, room_;
  std::optional<PassSpec> next_pass_;
  std::deque<Range> ranges_;
  bool asked_ = false, fed_all_ = false, done_ = false;
  std::deque<Chunk> chunks_;
  size_t buffered_frames_ = 0;
  Findings findings_;
};
