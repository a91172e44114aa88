{
  "variables": {
    "gstreamer": "gstreamer-1.0 gstreamer-app-1.0 gstreamer-audio-1.0"
  },
  "targets": [
    {
      "target_name": "lytte",
      "sources": [
        "src/gst/native/block_meter.cc",
        "src/gst/native/decoder.cc",
        "src/gst/native/decoder_binding.cc",
        "src/gst/native/decoder_pass.cc",
        "src/gst/native/engine.cc",
        "src/gst/native/engine_binding.cc",
        "src/gst/native/engine_speaker.cc",
        "src/gst/native/file_reader.cc",
        "src/gst/native/leveller.cc",
        "src/gst/native/pause_shortener.cc",
        "src/gst/native/pipeline.cc",
        "src/gst/native/shaper.cc",
        "src/gst/native/speaker.cc",
        "src/gst/native/tonality.cc",
        "src/input/native/input.cc",
        "src/input/native/sysfs_edges.cc",
        "src/system/native/module.cc",
        "src/system/native/system.cc"
      ],
      "include_dirs": ["<!(node -p \"require('node-addon-api').include_dir\")"],
      "defines": ["NAPI_VERSION=8", "NAPI_CPP_EXCEPTIONS", "_FILE_OFFSET_BITS=64"],
      "cflags_cc!": ["-fno-exceptions"],
      "cflags_cc": ["-std=c++17", "-O2", "-fvisibility=hidden", "<!@(${PKG_CONFIG:-pkg-config} --cflags <(gstreamer))"],
      "libraries": ["<!@(${PKG_CONFIG:-pkg-config} --libs <(gstreamer))"]
    }
  ]
}
