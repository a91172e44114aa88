// The part of the engine that opens a speaker, and moves from one to another.
#include "engine.h"

namespace {

// How long at most a speaker that is being left is given for the sound that is on its way to it.
constexpr double kLongestDelay = 0.5;

}  // namespace

// Opens the best output that will open. It throws the best one's fault if none will.
void Engine::OpenSpeaker() {
  // A file stays open until another output has opened, since opening it again would empty it.
  std::unique_ptr<Speaker> file = speaker_ && !speaker_->IsDevice() ? std::move(speaker_) : nullptr;
  CloseSpeaker();
  std::string fault;
  for (const Output& output : outputs_.Get()) {
    try {
      const bool is_open = file && output.description == output_.description;
      speaker_ = is_open ? std::move(file) : std::make_unique<Speaker>(output.description);
    } catch (const std::exception& error) {
      if (fault.empty()) fault = error.what();
    }
    outputs_.NoteOpening(output, speaker_ != nullptr);
    if (!speaker_) continue;
    if (file) file->End();
    output_ = output;
    sound_ends_ = 0;
    emit_({"opened", 0, {}, output.name});
    std::lock_guard lock(mutex_);
    speaker_pad_ = speaker_->Pad();
    return;
  }
  throw std::runtime_error(fault.empty() ? "it is not connected" : fault);
}

// Fades out, and returns once all that was written has been heard. The run goes on from the very next frame.
void Engine::LeaveSpeaker() {
  if (outputs_.Get().empty()) throw std::runtime_error("it has been disconnected");
  WriteOwedFade();
  if (flow_ && streaming_) Play(*flow_, true);
  while (streaming_ && speaker_->Now() < sound_ends_ + std::min(output_.delay, kLongestDelay)) {
    WriteSilence();
    if (flow_) Observe(*flow_);
  }
  if (!flow_) return;
  flow_->unheard.clear();
  flow_->is_broken_off = true;
}

void Engine::CloseSpeaker() {
  streaming_ = false;
  owed_fade_.clear();
  speaker_.reset();
  std::lock_guard lock(mutex_);
  speaker_pad_.reset();
}
