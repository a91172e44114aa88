#include "pipeline.h"

void InitGStreamer() {
  static std::once_flag once;
  std::call_once(once, [] { gst_init(nullptr, nullptr); });
}

Pipeline::Pipeline(const std::string& description, std::function<void()> notify) : notify_(std::move(notify)) {
  InitGStreamer();
  GError* error = nullptr;
  GstElement* parsed = gst_parse_launch_full(description.c_str(), nullptr, GST_PARSE_FLAG_FATAL_ERRORS, &error);
  if (parsed) pipeline_.reset(GST_ELEMENT(gst_object_ref_sink(parsed)));
  if (error) {
    std::runtime_error failure(error->message);
    g_error_free(error);
    throw failure;
  }
  Owned<GstBus> bus(gst_element_get_bus(get()));
  gst_bus_set_sync_handler(bus.get(), OnMessage, this, nullptr);
}

Pipeline::~Pipeline() {
  // After failing to find a type, decodebin may refuse the first attempts, and would be freed while still running.
  for (int attempt = 0; attempt < 4; attempt++) {
    if (gst_element_set_state(get(), GST_STATE_NULL) != GST_STATE_CHANGE_FAILURE) break;
  }
  Owned<GstBus> bus(gst_element_get_bus(get()));
  gst_bus_set_sync_handler(bus.get(), nullptr, nullptr, nullptr);
}

Owned<GstElement> Pipeline::Element(const char* name) const {
  return Owned<GstElement>(gst_bin_get_by_name(GST_BIN(get()), name));
}

void Pipeline::SetState(GstState state) {
  if (gst_element_set_state(get(), state) != GST_STATE_CHANGE_FAILURE) return;
  ThrowOnError();
  throw std::runtime_error("GStreamer could not start it");
}

void Pipeline::ThrowOnError() const {
  std::lock_guard lock(mutex_);
  if (!error_.empty()) throw std::runtime_error(error_);
}

bool Pipeline::Failed() const {
  std::lock_guard lock(mutex_);
  return !error_.empty();
}

bool Pipeline::Ended() const {
  std::lock_guard lock(mutex_);
  return ended_;
}

bool Pipeline::HasRunningThread() const {
  // Each walk goes on while its callback returns true.
  const auto all_idle = [](const GValue* element, GValue*, gpointer) -> gboolean {
    const auto idle = [](GstElement*, GstPad* pad, gpointer running) -> gboolean {
      *static_cast<bool*>(running) = gst_pad_get_task_state(pad) == GST_TASK_STARTED;
      return !*static_cast<bool*>(running);
    };
    bool running = false;
    gst_element_foreach_pad(GST_ELEMENT(g_value_get_object(element)), idle, &running);
    return !running;
  };
  GstIterator* elements = gst_bin_iterate_recurse(GST_BIN(get()));
  const GstIteratorResult result = gst_iterator_fold(elements, all_idle, nullptr, nullptr);
  gst_iterator_free(elements);
  return result != GST_ITERATOR_DONE;
}

std::vector<std::string> Pipeline::Missing() const {
  std::lock_guard lock(mutex_);
  return missing_;
}

GstBusSyncReply Pipeline::OnMessage(GstBus*, GstMessage* message, gpointer data) {
  auto& self = *static_cast<Pipeline*>(data);
  const GstMessageType type = GST_MESSAGE_TYPE(message);
  {
    std::lock_guard lock(self.mutex_);
    if (type == GST_MESSAGE_ERROR && self.error_.empty()) {
      GError* error = nullptr;
      gst_message_parse_error(message, &error, nullptr);
      self.error_ = error->message;
      g_error_free(error);
    } else if (type == GST_MESSAGE_EOS) {
      self.ended_ = true;
    } else if (type == GST_MESSAGE_ELEMENT && gst_message_has_name(message, "missing-plugin")) {
      const GValue* detail = gst_structure_get_value(gst_message_get_structure(message), "detail");
      if (detail && GST_VALUE_HOLDS_CAPS(detail)) {
        gchar* caps = gst_caps_to_string(gst_value_get_caps(detail));
        self.missing_.emplace_back(caps);
        g_free(caps);
      }
    }
  }
  if (type == GST_MESSAGE_ERROR || type == GST_MESSAGE_EOS) self.notify_();
  gst_message_unref(message);
  return GST_BUS_DROP;
}

Inlet::Inlet(Pipeline& pipeline, double speed)
    : pipeline_(pipeline), pad_(GST_PAD(gst_object_ref_sink(gst_pad_new("src", GST_PAD_SRC)))) {
  Owned<GstPad> peer(gst_element_get_static_pad(pipeline.Element("inlet").get(), "sink"));
  gst_pad_set_active(pad_.get(), TRUE);
  gst_pad_link_full(pad_.get(), peer.get(), GST_PAD_LINK_CHECK_NOTHING);

  GstCaps* caps = gst_caps_from_string(kStereoFloats);
  gst_caps_set_simple(caps, "rate", G_TYPE_INT, kRate, "channel-mask", GST_TYPE_BITMASK, guint64{3}, nullptr);
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  segment.rate = speed;
  // Stored events go downstream ahead of the first buffer.
  for (GstEvent* event : {gst_event_new_stream_start("lytte"), gst_event_new_caps(caps), gst_event_new_segment(&segment)}) {
    gst_pad_store_sticky_event(pad_.get(), event);
    gst_event_unref(event);
  }
  gst_caps_unref(caps);
}

Inlet::~Inlet() { gst_pad_set_active(pad_.get(), FALSE); }

void Inlet::Push(const Samples& samples, GstClockTime time, bool discontinuous) {
  GstBuffer* buffer = gst_buffer_new_memdup(samples.data(), samples.size() * sizeof(float));
  GST_BUFFER_PTS(buffer) = time;
  GST_BUFFER_DURATION(buffer) = gst_util_uint64_scale(FramesOf(samples), GST_SECOND, kRate);
  if (discontinuous) GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DISCONT);
  const GstFlowReturn flow = gst_pad_push(pad_.get(), buffer);
  pipeline_.ThrowOnError();
  if (flow == GST_FLOW_FLUSHING) throw std::runtime_error("it stopped taking sound");
  if (flow != GST_FLOW_OK) throw std::runtime_error(std::string("it refused the sound: ") + gst_flow_get_name(flow));
}

void Inlet::End() { gst_pad_push_event(pad_.get(), gst_event_new_eos()); }
