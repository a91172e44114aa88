#pragma once

#include "pipeline.h"

// The share of a short sound's energy that lies in narrow peaks of its spectrum above 200 Hz: near 1 for a note or a
// chord, and near 0 for hiss, rumble and mains hum. At most the first 1,024 frames are looked at.
float Tonality(const Samples& samples);
