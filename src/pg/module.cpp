#include "pg/postgres.hpp"
#include "pg/server_host.hpp"
#include "pg/settings.hpp"

extern "C" {
PG_MODULE_MAGIC;

PGDLLEXPORT void _PG_init();

void _PG_init() {
  xmlrox::pg::define_settings();
  xmlrox::pg::install_server_host();
}
}
