// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_pnc_EXPORTS
#define PNC_API __GR_ATTR_EXPORT
#else
#define PNC_API __GR_ATTR_IMPORT
#endif
