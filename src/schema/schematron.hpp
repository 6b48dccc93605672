// ISO Schematron (ISO/IEC 19757-3), run by our own engine.
#pragma once

#include "schema/schema.hpp"

namespace xmlrox {

inline constexpr std::string_view kSchematronNamespace = "http://purl.oclc.org/dsdl/schematron";

// Without a phase it has the schema's default one. "ALL" stands for all patterns.
std::shared_ptr<const Schema> compile_schematron(const Resource& resource,
                                                 std::optional<std::string_view> phase,
                                                 Resources& resources);

}  // namespace xmlrox
