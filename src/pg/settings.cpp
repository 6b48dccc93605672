#include "pg/settings.hpp"

#include "rewrite/rules.hpp"

namespace xmlrox::pg {
namespace {

template <typename Enum>
constexpr config_enum_entry choice(const char* name, Enum value) {
  return {name, static_cast<int>(value), false};
}

constexpr config_enum_entry kEndOfChoices = {nullptr, 0, false};

constexpr std::array kOptimizerChoices = {
    choice("rox", Optimizer::Rox),
    choice("as_written", Optimizer::AsWritten),
    choice("off", Optimizer::Off),
    choice("exhaustive", Optimizer::Exhaustive),
    choice("semi_exhaustive", Optimizer::SemiExhaustive),
    choice("exponential", Optimizer::Exponential),
    choice("polynomial", Optimizer::Polynomial),
    choice("es_start", Optimizer::EsStart),
    choice("branches", Optimizer::Branches),
    choice("simple", Optimizer::Simple),
    kEndOfChoices,
};

constexpr std::array kPostOptimizationChoices = {
    choice("none", PostOptimization::None), choice("a", PostOptimization::A),
    choice("b", PostOptimization::B),       choice("c", PostOptimization::C),
    choice("d", PostOptimization::D),       kEndOfChoices,
};

constexpr std::array kJoinModeChoices = {
    choice("hybrid", JoinMode::Hybrid),       choice("history", JoinMode::History),
    choice("lookahead", JoinMode::LookAhead), choice("scan", JoinMode::Scan),
    choice("probe", JoinMode::Probe),         kEndOfChoices,
};

constexpr std::array kHolisticChoices = {
    choice("auto", HolisticJoins::Auto),
    choice("on", HolisticJoins::On),
    choice("off", HolisticJoins::Off),
    kEndOfChoices,
};

constexpr int kMaxSampleSize = 1'000'000;
constexpr int kMinQueryKilobytes = 16 * 1024;

// Each starts at its default.
int optimizer_setting = static_cast<int>(Settings{}.optimizer);
int post_optimization_setting = static_cast<int>(Settings{}.post_optimization);
int join_mode_setting = static_cast<int>(Settings{}.join_mode);
int holistic_setting = static_cast<int>(Settings{}.holistic_joins);
int sample_size_setting = static_cast<int>(Settings{}.sample_size);
int query_kilobytes_setting = 2 * 1024 * 1024;
bool join_takeover_setting = true;
bool always_sample_setting = false;
char* disabled_rules_setting = nullptr;

// Names with commas or spaces between them. Nothing if one is no rule's.
std::optional<RuleSet> parse_rule_names(std::string_view text) {
  RuleSet rules = 0;
  while (!text.empty()) {
    const std::string_view name = text.substr(0, text.find_first_of(", "));
    if (!name.empty() && rule_named(name) == 0) {
      return std::nullopt;
    }
    rules |= rule_named(name);
    text.remove_prefix(std::min(name.size() + 1, text.size()));
  }
  return rules;
}

bool check_rule_names(char** value, void** /*extra*/, GucSource /*source*/) {
  if (parse_rule_names(*value)) {
    return true;
  }
  GUC_check_errdetail("One of the names is not that of a rewrite rule.");
  return false;
}

}  // namespace

void define_settings() {
  DefineCustomEnumVariable("xmlrox.optimizer", "Sets how the joins of a query are ordered.",
                           nullptr, &optimizer_setting, optimizer_setting, kOptimizerChoices.data(),
                           PGC_USERSET, kPlanSettingFlags, nullptr, nullptr, nullptr);
  DefineCustomEnumVariable(
      "xmlrox.post_optimization", "Sets how the plan of a compile-time optimizer is reordered.",
      nullptr, &post_optimization_setting, post_optimization_setting,
      kPostOptimizationChoices.data(), PGC_USERSET, kPlanSettingFlags, nullptr, nullptr, nullptr);
  DefineCustomEnumVariable("xmlrox.join_mode",
                           "Sets how a structural join chooses between scanning and probing.",
                           nullptr, &join_mode_setting, join_mode_setting, kJoinModeChoices.data(),
                           PGC_USERSET, kPlanSettingFlags, nullptr, nullptr, nullptr);
  DefineCustomEnumVariable(
      "xmlrox.holistic_joins",
      "Sets when the steps of a path and its predicates are joined in one pass.", nullptr,
      &holistic_setting, holistic_setting, kHolisticChoices.data(), PGC_USERSET, kPlanSettingFlags,
      nullptr, nullptr, nullptr);
  DefineCustomIntVariable("xmlrox.sample_size", "Sets the number of nodes in each sample.", nullptr,
                          &sample_size_setting, sample_size_setting, 1, kMaxSampleSize, PGC_USERSET,
                          kPlanSettingFlags, nullptr, nullptr, nullptr);
  DefineCustomBoolVariable("xmlrox.enable_join_takeover",
                           "Lets xmlrox run the SQL joins between its own scans.", nullptr,
                           &join_takeover_setting, join_takeover_setting, PGC_USERSET,
                           kPlanSettingFlags, nullptr, nullptr, nullptr);
  DefineCustomIntVariable("xmlrox.max_query_memory",
                          "Sets the memory past which xmlrox ends a statement with an error.",
                          nullptr, &query_kilobytes_setting, query_kilobytes_setting,
                          kMinQueryKilobytes, MAX_KILOBYTES, PGC_SUSET, kSettingFlags | GUC_UNIT_KB,
                          nullptr, nullptr, nullptr);
  DefineCustomBoolVariable("xmlrox.debug_always_sample",
                           "Uses join graphs and sampling even on data too small to repay them.",
                           nullptr, &always_sample_setting, always_sample_setting, PGC_USERSET,
                           kPlanSettingFlags | GUC_NOT_IN_SAMPLE, nullptr, nullptr, nullptr);
  DefineCustomStringVariable(
      "xmlrox.debug_disabled_rules", "Lists the rewrite rules that are turned off.", nullptr,
      &disabled_rules_setting, "", PGC_USERSET,
      kPlanSettingFlags | GUC_NOT_IN_SAMPLE | GUC_LIST_INPUT, check_rule_names, nullptr, nullptr);
  MarkGUCPrefixReserved("xmlrox");
}

Settings current_settings() {
  Settings settings;
  settings.optimizer = static_cast<Optimizer>(optimizer_setting);
  settings.post_optimization = static_cast<PostOptimization>(post_optimization_setting);
  settings.join_mode = static_cast<JoinMode>(join_mode_setting);
  settings.holistic_joins = static_cast<HolisticJoins>(holistic_setting);
  settings.sample_size = static_cast<std::uint32_t>(sample_size_setting);
  settings.uses_cost_thresholds = !always_sample_setting;
  if (disabled_rules_setting != nullptr && *disabled_rules_setting != 0) {
    settings.disabled_rules = parse_rule_names(disabled_rules_setting).value_or(0);
  }
  return settings;
}

bool join_takeover_enabled() {
  return join_takeover_setting && current_settings().optimizer != Optimizer::Off;
}

std::size_t query_memory_limit() {
  return static_cast<std::size_t>(query_kilobytes_setting) * 1024;
}

}  // namespace xmlrox::pg
