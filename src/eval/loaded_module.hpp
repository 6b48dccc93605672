#pragma once

#include "eval/evaluator.hpp"

namespace xmlrox {

// fn:load-xquery-module, called under the prolog `caller`. The library has an evaluator of its own,
// which `outer` keeps.
Item load_library(Evaluator& outer, const Prolog& caller, const ModuleRequest& request);

}  // namespace xmlrox
