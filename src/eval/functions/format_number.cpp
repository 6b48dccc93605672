// Functions and Operators 3.1, section 4.7.
#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "base/host.hpp"
#include "eval/functions/formats.hpp"
#include "eval/functions/numbering.hpp"
#include "xdm/decimal.hpp"
#include "xdm/scan.hpp"
#include "xdm/text.hpp"

namespace xmlrox {
namespace {

struct SubPicture {
  std::string prefix;
  std::string suffix;
  std::int64_t multiplier = 1;
  DigitGrouping integer_grouping;
  DigitGrouping fraction_grouping;
  std::size_t scaling = 0;
  std::size_t least_integer = 0;
  std::size_t least_fraction = 0;
  std::size_t most_fraction = 0;
  std::size_t least_exponent = 0;  // zero without an exponent
};

void expect_in_picture(bool condition, std::string_view problem) {
  check_interrupts();
  if (!condition) {
    fail_query("FODF1310", "the picture has " + std::string(problem));
  }
}

class SubPictureReader {
 public:
  explicit SubPictureReader(const DecimalFormat& format) : format_(format) {}

  SubPicture read(std::u32string_view text) && {
    const auto is_active = [&](char32_t c) {
      return is_digit(c) || c == format_.digit || c == format_.decimal_separator ||
             c == format_.grouping_separator;
    };
    const auto* first = std::find_if(text.begin(), text.end(), is_active);
    expect_in_picture(first != text.end(), "no digit");
    const auto* end = std::find_if(text.rbegin(), text.rend(), is_active).base();
    picture_.prefix = read_passive({text.begin(), first});
    picture_.suffix = read_passive({end, text.end()});

    const std::u32string_view mantissa = without_exponent({first, end});
    const std::size_t point = mantissa.find(format_.decimal_separator);
    std::u32string integer(mantissa.substr(0, point));
    std::ranges::reverse(integer);
    const std::size_t integer_signs =
        read_digits(integer, picture_.least_integer, picture_.integer_grouping);
    picture_.integer_grouping.repeat_if_regular(integer_signs);
    if (point != std::u32string_view::npos) {
      picture_.most_fraction = read_digits(mantissa.substr(point + 1), picture_.least_fraction,
                                           picture_.fraction_grouping);
    }
    expect_in_picture(integer_signs + picture_.most_fraction > 0, "no digit");
    ensure_a_digit(integer_signs);
    return std::move(picture_);
  }

 private:
  bool is_digit(char32_t c) const { return c - format_.zero_digit < 10; }

  std::string read_passive(std::u32string_view text) {
    std::string passive;
    for (const char32_t c : text) {
      const bool scales = c == format_.percent || c == format_.per_mille;
      expect_in_picture(!scales || picture_.multiplier == 1, "two percent or per-mille signs");
      if (scales) {
        picture_.multiplier = c == format_.percent ? 100 : 1000;
      }
      append_codepoint(c, passive);
    }
    return passive;
  }

  std::u32string_view without_exponent(std::u32string_view body) {
    const std::size_t separator = body.find(format_.exponent_separator);
    if (separator != std::u32string_view::npos) {
      expect_in_picture(picture_.multiplier == 1, "both an exponent and a percent sign");
      for (const char32_t c : body.substr(separator + 1)) {
        expect_in_picture(is_digit(c), "an exponent that is not all digits");
        ++picture_.least_exponent;
      }
    }
    return body.substr(0, separator);
  }

  // Reads away from the decimal point, and returns the number of digit signs.
  std::size_t read_digits(std::u32string_view text, std::size_t& mandatory,
                          DigitGrouping& grouping) const {
    std::size_t signs = 0;
    for (const char32_t c : text) {
      if (c == format_.grouping_separator) {
        expect_in_picture(signs > 0 && grouping.separators.emplace(signs, c).second,
                          "a misplaced grouping separator");
      } else if (is_digit(c)) {
        expect_in_picture(mandatory++ == signs++, "an optional digit among mandatory ones");
      } else {
        expect_in_picture(c == format_.digit, "another character among its digits");
        ++signs;
      }
    }
    return signs;
  }

  // The adjustments of section 4.7.4.
  void ensure_a_digit(std::size_t integer_signs) {
    const bool has_exponent = picture_.least_exponent > 0;
    picture_.scaling = picture_.least_integer;
    if (picture_.least_integer == 0 && picture_.most_fraction == 0) {
      picture_.least_integer = has_exponent ? 0 : 1;
      picture_.least_fraction = picture_.most_fraction = has_exponent ? 1 : 0;
    }
    if (has_exponent && picture_.least_integer == 0 && integer_signs > 0) {
      picture_.least_integer = 1;
    }
    if (picture_.least_integer == 0 && picture_.least_fraction == 0) {
      picture_.least_fraction = 1;
    }
  }

  const DecimalFormat& format_;
  SubPicture picture_;
};

SubPicture choose_sub_picture(std::string_view text, bool is_negative,
                              const DecimalFormat& format) {
  const std::u32string codepoints = to_codepoints(text);
  const std::u32string_view picture = codepoints;
  const std::size_t separator = picture.find(format.pattern_separator);
  SubPicture positive = SubPictureReader(format).read(picture.substr(0, separator));
  if (separator != std::u32string_view::npos) {
    expect_in_picture(picture.rfind(format.pattern_separator) == separator, "more than two parts");
    SubPicture negative = SubPictureReader(format).read(picture.substr(separator + 1));
    return is_negative ? negative : positive;
  }
  if (is_negative) {
    std::string minus;
    append_codepoint(format.minus_sign, minus);
    positive.prefix.insert(0, minus);
  }
  return positive;
}

// Nothing when it is infinite.
std::optional<Decimal> scaled_magnitude(const Item& number, std::int64_t multiplier) {
  if (!is_floating(number.type())) {
    const Decimal exact = number.decimal();
    return exact * Decimal(exact.sign() < 0 ? -multiplier : multiplier);
  }
  const double scaled = std::abs(number.number()) * static_cast<double>(multiplier);
  if (number.type() == AtomicType::Double) {
    return std::isinf(scaled) ? std::nullopt : std::optional(Decimal::shortest(scaled));
  }
  const float narrow =
      static_cast<float>(std::abs(number.number())) * static_cast<float>(multiplier);
  return std::isinf(narrow) ? std::nullopt : std::optional(Decimal::shortest(narrow));
}

// Moves the point of `value` until `scaling` digits precede it, and returns the exponent.
std::int64_t normalize_mantissa(Decimal& value, std::size_t scaling) {
  if (value.sign() == 0) {
    return 0;
  }
  std::string digits = value.to_string();
  const std::size_t point = std::min(digits.find('.'), digits.size());
  std::erase(digits, '.');
  const std::size_t zeros = digits.find_first_not_of('0');
  digits.erase(0, zeros);
  digits.resize(std::max(digits.size(), scaling), '0');
  value = Decimal::parse(digits.insert(scaling, ".")).value_or(Decimal());
  return static_cast<std::int64_t>(point) - static_cast<std::int64_t>(zeros + scaling);
}

std::string format_magnitude(Decimal value, const SubPicture& picture,
                             const DecimalFormat& format) {
  const std::int64_t exponent =
      picture.least_exponent > 0 ? normalize_mantissa(value, picture.scaling) : 0;
  const std::string rounded =
      value.rounded(Rounding::HalfEven, static_cast<std::int64_t>(picture.most_fraction))
          .to_string();
  std::string_view rest = rounded;
  const std::string_view integer = take_until(rest, '.');
  std::string fraction(rest);
  fraction.resize(std::max(fraction.size(), picture.least_fraction), '0');

  const DigitPattern integer_digits{format.zero_digit, picture.least_integer, 0,
                                    picture.integer_grouping};
  std::string text = integer_digits.format(integer == "0" ? "" : integer);
  if (!fraction.empty()) {
    append_codepoint(format.decimal_separator, text);
    text += grouped_digits(fraction, format.zero_digit, picture.fraction_grouping, true);
  }
  if (picture.least_exponent > 0) {
    append_codepoint(format.exponent_separator, text);
    if (exponent < 0) {
      append_codepoint(format.minus_sign, text);
    }
    const DigitPattern exponent_digits{format.zero_digit, picture.least_exponent, 0, {}};
    text += exponent_digits.format(std::to_string(std::abs(exponent)));
  }
  return text;
}

}  // namespace

std::string format_number(const Item& number, std::string_view picture,
                          const DecimalFormat& format) {
  const bool is_inexact = is_floating(number.type());
  const bool is_negative = is_inexact ? std::signbit(number.number()) : number.decimal().sign() < 0;
  const SubPicture chosen = choose_sub_picture(picture, is_negative, format);
  if (is_inexact && std::isnan(number.number())) {
    return format.nan;
  }
  const std::optional<Decimal> magnitude = scaled_magnitude(number, chosen.multiplier);
  return chosen.prefix +
         (magnitude ? format_magnitude(*magnitude, chosen, format) : format.infinity) +
         chosen.suffix;
}

}  // namespace xmlrox
