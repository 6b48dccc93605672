#include "pg/gin/index_paths.hpp"
#include "pg/node_literals.hpp"
#include "pg/parallel/parallel_settings.hpp"
#include "pg/planner/hooks.hpp"
#include "pg/postgres.hpp"
#include "pg/scan/executor.hpp"
#include "pg/scan/node_index.hpp"
#include "pg/server_host.hpp"
#include "pg/settings.hpp"
#include "pg/store/upkeep_worker.hpp"
#include "pg/store/write_hooks.hpp"
#include "pg/unrestorable_xml.hpp"

extern "C" {
PG_MODULE_MAGIC;

PGDLLEXPORT void _PG_init();

void _PG_init() {
  xmlrox::pg::define_parallel_settings();
  xmlrox::pg::install_upkeep();
  xmlrox::pg::define_settings();
  xmlrox::pg::install_server_host();
  xmlrox::pg::install_write_hooks();
  xmlrox::pg::install_unrestorable_xml_hook();
  xmlrox::pg::install_node_literal_hook();
  xmlrox::pg::plan::register_scans();
  xmlrox::pg::plan::register_node_index();
  xmlrox::pg::plan::install_planner_hooks();
  xmlrox::pg::plan::install_path_index_hook();
}
}
