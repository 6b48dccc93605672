// The grammar of fn:parse-ietf-date, Functions and Operators 3.1, section 9.9.1. It gathers the
// parts of an xs:dateTime, whose own parser then checks their ranges.
#include <algorithm>
#include <array>

#include "base/number.hpp"
#include "eval/functions/formats.hpp"
#include "xdm/scan.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

class IetfDateReader {
 public:
  explicit IetfDateReader(std::string_view text) : rest_(trim_space(text)) {}

  // input ::= (dayname ","? S)? ((datespec S time) | asctime)
  std::optional<DateTime> read() {
    if (take_day_name()) {
      take_prefix(rest_, ",");
      if (!take_space()) {
        return std::nullopt;
      }
    }
    const bool is_complete =
        take_month() ? take_separator() && take_number(day_, 1) && take_space() && take_time() &&
                           take_space() && take_year()
                     : take_number(day_, 1) && take_separator() && take_month() &&
                           take_separator() && take_year() && take_space() && take_time();
    if (!is_complete || !rest_.empty()) {
      return std::nullopt;
    }
    return parse_date_time(
        year_ + "-" + month_ + "-" + day_ + "T" + hour_ + ":" + minute_ + ":" + second_ + zone_,
        AtomicType::DateTime);
  }

 private:
  bool take_word(std::string_view lower) {
    const bool found = std::ranges::equal(rest_.substr(0, lower.size()), lower,
                                          [](char c, char wanted) { return (c | 0x20) == wanted; });
    rest_.remove_prefix(found ? lower.size() : 0);
    return found;
  }

  bool take_space() {
    const std::size_t before = rest_.size();
    while (!rest_.empty() && is_xml_space(rest_.front())) {
      rest_.remove_prefix(1);
    }
    return rest_.size() < before;
  }

  // dsep ::= S | (S? "-" S?)
  bool take_separator() {
    const bool has_space = take_space();
    const bool has_dash = take_prefix(rest_, "-");
    take_space();
    return has_space || has_dash;
  }

  bool take_day_name() {
    constexpr std::array<std::string_view, 7> kDays = {
        "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"};
    return std::ranges::any_of(
        kDays, [&](std::string_view day) { return take_word(day) || take_word(day.substr(0, 3)); });
  }

  bool take_month() {
    constexpr std::string_view kMonths = "janfebmaraprmayjunjulaugsepoctnovdec";
    for (std::size_t month = 0; month < 12; ++month) {
      if (take_word(kMonths.substr(3 * month, 3))) {
        month_ = two_digits(std::to_string(month + 1));
        return true;
      }
    }
    return false;
  }

  static std::string two_digits(std::string_view digits) {
    return (digits.size() == 1 ? "0" : "") + std::string(digits);
  }

  bool take_number(std::string& field, std::size_t least_digits) {
    const std::string_view digits = take_digits(rest_);
    field = two_digits(digits);
    return digits.size() >= least_digits && digits.size() <= 2;
  }

  bool take_year() {
    const std::string_view digits = take_digits(rest_);
    year_ = (digits.size() == 2 ? "19" : "") + std::string(digits);
    return year_.size() == 4;
  }

  // time ::= hours ":" minutes (":" seconds)? (S? timezone)?
  bool take_time() {
    if (!take_number(hour_, 1) || !take_prefix(rest_, ":") || !take_number(minute_, 2) ||
        (take_prefix(rest_, ":") && !take_seconds())) {
      return false;
    }
    const std::string_view before_zone = rest_;
    take_space();
    if (rest_.starts_with('+') || rest_.starts_with('-')) {
      return take_offset() && take_zone_comment();
    }
    if (!take_zone_name(zone_)) {
      rest_ = before_zone;
    }
    return true;
  }

  bool take_seconds() {
    const bool is_valid = take_number(second_, 2);
    if (take_prefix(rest_, ".")) {
      second_.append(".").append(take_digits(rest_));
    }
    return is_valid;
  }

  bool take_zone_name(std::string& zone) {
    using NamedZone = std::pair<std::string_view, std::string_view>;
    constexpr auto kZones = std::to_array<NamedZone>({{"utc", "+00"},
                                                      {"ut", "+00"},
                                                      {"gmt", "+00"},
                                                      {"est", "-05"},
                                                      {"edt", "-04"},
                                                      {"cst", "-06"},
                                                      {"cdt", "-05"},
                                                      {"mst", "-07"},
                                                      {"mdt", "-06"},
                                                      {"pst", "-08"},
                                                      {"pdt", "-07"}});
    for (const auto& [name, hours] : kZones) {
      if (take_word(name)) {
        zone = std::string(hours) + ":00";
        return true;
      }
    }
    return false;
  }

  // tzoffset ::= ("+" | "-") hours ":"? minutes?
  bool take_offset() {
    zone_ = take_sign(rest_) ? "-" : "+";
    std::string_view hours = take_digits(rest_);
    std::string_view minutes;
    if (take_prefix(rest_, ":")) {
      minutes = take_digits(rest_);
    } else if (hours.size() > 2) {
      minutes = hours.substr(hours.size() - 2);
      hours.remove_suffix(2);
    }
    zone_.append(two_digits(hours)).append(":").append(minutes.empty() ? "00" : minutes);
    return !hours.empty();
  }

  // (S? "(" S? tzname S? ")")?
  bool take_zone_comment() {
    const std::string_view before = rest_;
    take_space();
    if (!take_prefix(rest_, "(")) {
      rest_ = before;
      return true;
    }
    std::string ignored;
    take_space();
    const bool has_name = take_zone_name(ignored);
    take_space();
    return has_name && take_prefix(rest_, ")");
  }

  std::string_view rest_;
  std::string year_;
  std::string month_;
  std::string day_;
  std::string hour_;
  std::string minute_;
  std::string second_ = "00";
  std::string zone_ = "Z";
};

}  // namespace

std::optional<DateTime> parse_ietf_date(std::string_view text) {
  return IetfDateReader(text).read();
}

}  // namespace xmlrox
