#pragma once

#include "decoder.h"
#include "loudness.h"
#include "shaper.h"
#include "speaker.h"

// A run is decoders played one after another with no gap, at one speed. A jump is a new run.
struct RunSpec {
  int id = 0;
  double speed = 1, gain = 1, boost = 1, lead_in = 0;
  bool mono = false;
  // Tried in turn, whenever the speaker has to be opened.
  std::vector<std::string> outputs;
};

// So many seconds into the run's decoder number `item`.
struct Position {
  size_t item = 0;
  double seconds = 0;
};

struct Event {
  // "heard": `item` has begun to sound. "ended", "unreadable": all before that has been heard.
  // "unheard": the output failed. "silent": nothing of this run or an earlier one will still sound. "closed".
  const char* type;
  int run = 0;
  Position position;
  std::string message;
};

// The output stage: one thread that moves the current run to the speaker, and knows what has left it.
// No method blocks.
class Engine {
 public:
  static std::shared_ptr<Engine> Start(std::function<void(Event)> emit);

  // Cuts the current run short, if there is one.
  void Begin(RunSpec spec);
  // Null: the run has no more.
  void Append(std::shared_ptr<Decoder> decoder);
  // Returns where the run's sound will stop; "silent" follows once it has. Empty if it never reached the speaker.
  std::optional<Position> Cut();
  void SetGain(double gain, double seconds);
  // Empty until the run's first sound.
  std::optional<Position> Heard();
  // Whether the run is waiting for a decoder.
  bool Starved();
  // Gives up on a speaker that has stopped taking sound.
  void Interrupt();
  void Close();

 private:
  using Clock = std::chrono::steady_clock;

  // Guarded by mutex_.
  struct Run {
    RunSpec spec;
    std::deque<std::shared_ptr<Decoder>> decoders;
    bool complete = false, starved = false;
    std::optional<double> glide_seconds = 0;
    // Seconds of input at which each item begins.
    std::vector<double> starts{0};
    uint64_t frames_written = 0;
    // Frames that had been heard at `heard_at`; negative before the first.
    double frames_heard = -1;
    Clock::time_point heard_at;

    Position At(double frames) const;
  };

  // The thread's own side of a run.
  struct Flow {
    explicit Flow(std::shared_ptr<Run> run, const RunSpec& spec)
        : run(std::move(run)), shaper(spec.speed), loudness(spec.mono, spec.boost) {}
    struct Written {
      double time;
      uint64_t first, frames;
    };
    const std::shared_ptr<Run> run;
    Shaper shaper;
    Loudness loudness;
    std::deque<Written> unheard;
    size_t announced = 0;
    std::optional<Event> outcome;
  };

  explicit Engine(std::function<void(Event)> emit) : emit_(std::move(emit)) {}

  void Work();
  void Step(const std::shared_ptr<Run>& run);
  void OpenSpeaker(const RunSpec& spec);
  void CloseSpeaker();
  void Decode(Flow& flow);
  void Play(Flow& flow);
  void Observe(Flow& flow);
  void Rest();
  double WriteSound(const Samples& samples);
  void Abandon(const std::shared_ptr<Run>& run, const std::string& reason);
  void DropRun();

  const std::function<void(Event)> emit_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::shared_ptr<Run> run_;
  int last_run_ = 0;
  bool owes_silent_ = false, closing_ = false;
  Owned<GstPad> speaker_pad_;

  // The thread's own.
  std::optional<Speaker> speaker_;
  std::optional<Flow> flow_;
  // Whether the speaker is being written to without a break.
  bool streaming_ = false;
  double sound_ends_ = 0, linger_ = 0;
};
