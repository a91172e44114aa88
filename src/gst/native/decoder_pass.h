#pragma once

#include <atomic>

#include "decoder.h"

// One GStreamer pipeline of a decoder. It gives each piece of sound its true time, so that the decoder can tell
// where some is missing.
class DecoderPass {
 public:
  DecoderPass(Decoder& decoder, const PassSpec& spec) : decoder_(decoder), spec_(spec), origin_(spec.origin) {}

  // Returns once the pipeline has stopped or the decoder is done: with GStreamer's error, or an empty string.
  std::string Run();

 private:
  void Connect(Pipeline& pipeline);
  bool Preroll(Pipeline& pipeline);
  void AwaitEnd(Pipeline& pipeline);
  void WatchInput(GstElement* decoder);
  bool Accepts(GstElementFactory* factory);
  GstBuffer* NextBytes(size_t wanted);
  GstBuffer* NextPacket();
  bool PassOverPacket();
  const char* Receive(GstSample* sample);
  bool FollowStamp(Chunk chunk, double stamp, bool after_break);
  bool IsTooFar(double leap) const;
  void Release();
  void Deliver(Chunk chunk);

  Decoder& decoder_;
  const PassSpec& spec_;

  // For the threads that read.
  uint64_t read_offset_ = 0, packets_taken_ = 0;
  int decoders_offered_ = 0;

  // For the thread that brings sound. `clock_` is the time of the next sample, on the scale of `spec_.skip`.
  double clock_ = 0, origin_;
  bool stamped_ = false, landed_ = false;
  GstClockTime input_stamp_ = GST_CLOCK_TIME_NONE;
  // Seconds of sound that the latest packet has given.
  double packet_sound_ = 0;
  // Sound whose time is in doubt, and where it begins if the stamps' latest leap is true.
  std::vector<Chunk> held_;
  double held_seconds_ = 0;
  std::optional<double> leap_;

  // The pass has itself put a stop to the sound.
  std::atomic<bool> refused_{false};
  // Counts of reads and of deliveries of sound, either of which may wait for long.
  std::atomic<unsigned> calls_begun_{0}, calls_ended_{0};
};
