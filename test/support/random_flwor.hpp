#pragma once

#include <string>

#include "support/random_xml.hpp"

namespace xmlrox::test {

// Nested and joined loops over the vocabulary of `random_document`.
std::string random_flwor(Random& random);

}  // namespace xmlrox::test
