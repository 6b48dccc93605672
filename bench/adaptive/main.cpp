// Times the joins of the paper on adaptive structural joins. It calls the operators directly, so no
// path summary or optimizer comes between.
//
// usage: join_driver RANDOM_FILE            the thresholds and the binary joins
//        join_driver FILE (LABEL PATH)...   binary joins against PathStack
#include <cstdio>
#include <fstream>
#include <sstream>

#include "measure.hpp"

int main(int count, char** arguments) {
  if (count % 2 != 0) {
    std::fputs("usage: join_driver FILE [LABEL PATH]...\n", stderr);
    return 2;
  }
  try {
    std::ostringstream text;
    text << std::ifstream(arguments[1]).rdbuf();
    const auto segment = xmlrox::bench::load_segment(text.str());
    if (count == 2) {
      xmlrox::bench::time_binary_joins(*segment);
    }
    for (int i = 2; i < count; i += 2) {
      xmlrox::bench::time_path(*segment, arguments[i], arguments[i + 1]);
    }
  } catch (const std::exception& error) {
    std::fprintf(stderr, "join_driver: %s\n", error.what());
    return 1;
  }
  return 0;
}
