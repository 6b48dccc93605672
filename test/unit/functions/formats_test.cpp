#include <gtest/gtest.h>

#include "support/queries.hpp"

namespace xmlrox {
namespace {

TEST(FormatFunctions, Integers) {
  test::expect_answers({
      {"format-integer(-1234567, '#,##0')", "-1,234,567"},
      {"format-integer(123456789012345678901234567890, '0 000')",
       "123 456 789 012 345 678 901 234 567 890"},
      {"(1, 2, 3, 11, 112, 1001) ! format-integer(., '1;o')", "1st|2nd|3rd|11th|112th|1001st"},
      {"(1994, 3999, 4000, 0) ! format-integer(., 'I')", "MCMXCIV|MMMCMXCIX|4000|0"},
      {"(26, 27, 703) ! format-integer(., 'a')", "z|aa|aaa"},
      {"format-integer(42, 'w'), format-integer(21, 'Ww', 'de')", "forty-two|Einundzwanzig"},
      {"format-integer(7, '0#')", "error FODF1310"},
  });
}

TEST(FormatFunctions, Numbers) {
  test::expect_answers({
      {"(2.345, 2.355, -0.5e0) ! format-number(., '0.00')", "2.34|2.36|-0.50"},
      {"format-number(-9876543.21, '#,##0.0;(#,##0.0)')", "(9,876,543.2)"},
      {"format-number(0.0625, '0.0%'), format-number(31415.9, '0.00e00')", "6.2%|3.14e04"},
      {"declare decimal-format de decimal-separator=',' grouping-separator='.';"
       "format-number(1234.5, '#.##0,00', 'de')",
       "1.234,50"},
      {"format-number(1, '0', 'absent')", "error FODF1280"},
      {"format-number(1, '0.0.0')", "error FODF1310"},
  });
}

TEST(FormatFunctions, Dates) {
  test::expect_answers({
      {"('[Y0001]-[M01]-[D01]', '[D1o] [MNn], [Y]', '[FNn,3-3] [D] [MN,*-3] [Y01]', '[Dwo] [MI]',"
       " '[YWw]', '[d] [W] [w] [F1]', '[Y,2-2] [EN] [[[M,4]]]') ! "
       "format-date(xs:date('2021-01-03'), .)",
       "2021-01-03|3rd January, 2021|Sun 3 JAN 21|third I|Two Thousand Twenty-One|3 53 5 7|"
       "21 AD [0001]"},
      {"format-date(xs:date('2021-03-01'), '[FNn], [D1o] [MNn]', 'de', (), ())", "Montag, 1. März"},
      {"format-date(xs:date('2021-03-01'), '[MNn]', 'qq', 'OS', ())",
       "[Calendar: AD][Language: en]March"},
      {"format-date(xs:date('2021-03-01'), '[M]', 'en', 'ZODIAC', ())", "error FOFD1340"},
      {"('[Z]', '[Z0]', '[Z0000]', '[z]', '[ZZ]') ! format-date(xs:date('2021-03-01-03:00'), .)",
       "-03:00|-3|-0300|GMT-03:00|P"},
      {"format-time(xs:time('00:07:09.25'), '[h]:[m]:[s].[f000] [PN]')", "12:07:09.250 AM"},
      {"format-dateTime(xs:dateTime('2021-07-01T03:00:00Z'), '[D] [H01] [ZN]', (), (), "
       "'America/Chicago')",
       "30 22 CDT"},
      {"format-date(xs:date('2021-03-01'), '[H]')", "error FOFD1350"},
      {"format-date(xs:date('2021-03-01'), '[Y')", "error FOFD1340"},
      {"format-date(xs:date('2021-03-01'), '[Y,99999999999]')", "error FOFD1340"},
      {"format-date((), '[Y]')", ""},
  });
}

TEST(FormatFunctions, IetfDates) {
  test::expect_answers({
      {"parse-ietf-date('Tue, 02 Mar 2021 08:05:09 EST')", "2021-03-02T08:05:09-05:00"},
      {"parse-ietf-date('mar 2 8:05 +0530 (UTC) 99')", "1999-03-02T08:05:00+05:30"},
      {"parse-ietf-date('30 Feb 2021 08:05')", "error FORG0010"},
  });
}

}  // namespace
}  // namespace xmlrox
