#include "support/updating.hpp"

#include "engine/update_run.hpp"
#include "xdm/serialize_xml.hpp"

namespace xmlrox::test {

std::shared_ptr<const Query> compile_update(std::string_view query) {
  CompileOptions options;
  options.language = Language::XQuery;
  options.may_update = true;
  return Query::compile(query, options);
}

std::string updated_xml(std::string_view query, const Source& source, const Settings& settings) {
  std::string xml;
  try {
    const Environment environment;
    RunOptions options;
    options.settings = settings;
    const std::shared_ptr<const Query> compiled = compile_update(query);
    const UpdateRun run(*compiled, source, environment, options);
    XmlWriter writer(xml);
    run.updates().replay(
        source.node ? *source.node : documents_of(*source.collection).front().node(), writer);
  } catch (const Error& error) {
    return "error " + (error.code.empty() ? error.message : error.code);
  }
  return xml;
}

}  // namespace xmlrox::test
