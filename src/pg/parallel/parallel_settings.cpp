#include "pg/parallel/parallel_settings.hpp"

#include <sched.h>

#include "pg/settings.hpp"

namespace xmlrox::pg {
namespace {

constexpr std::array<config_enum_entry, 6> kStrategyChoices = {{
    {"none", static_cast<int>(Strategy::None), false},
    {"data", static_cast<int>(Strategy::Data), false},
    {"query", static_cast<int>(Strategy::Query), false},
    {"hybrid", static_cast<int>(Strategy::Hybrid), false},
    {"auto", static_cast<int>(Strategy::Auto), false},
    {nullptr, 0, false},
}};

int strategy_setting = static_cast<int>(Strategy::Auto);
int cores_setting = 0;

}  // namespace

void define_parallel_settings() {
  DefineCustomEnumVariable("xmlrox.parallel_strategy",
                           "Sets how a query is divided among parallel workers.", nullptr,
                           &strategy_setting, strategy_setting, kStrategyChoices.data(),
                           PGC_USERSET, kPlanSettingFlags, nullptr, nullptr, nullptr);
  DefineCustomIntVariable("xmlrox.parallel_cores",
                          "Sets the number of cores that the cost model assumes.",
                          "Zero counts those that the server may run on.", &cores_setting, 0, 0,
                          CPU_SETSIZE, PGC_USERSET, kPlanSettingFlags, nullptr, nullptr, nullptr);
}

int usable_cores() {
  static const int counted = [] {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : CPU_SETSIZE;
  }();
  return cores_setting > 0 ? cores_setting : counted;
}

Strategy wanted_strategy() {
  return static_cast<Strategy>(strategy_setting);
}

const char* strategy_name(Strategy strategy) {
  return std::ranges::find(kStrategyChoices, static_cast<int>(strategy), &config_enum_entry::val)
      ->name;
}

}  // namespace xmlrox::pg
