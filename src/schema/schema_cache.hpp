#pragma once

#include "schema/schema.hpp"

namespace xmlrox {

// `name` is `collection/uri`, and for Schematron may end in `#phase`. The schema is compiled unless
// it is among those that this process used last, and its collection's resources are as they were.
std::shared_ptr<const Schema> find_schema(Resources& resources, std::string_view name);

}  // namespace xmlrox
