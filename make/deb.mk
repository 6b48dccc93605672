# The Debian package is built in a copy of the sources, and left in build/deb.
DEB_SOURCES = $(wildcard Makefile README.md xmlrox.control debian docs make sql src)
.PHONY: run-deb

run-deb:
	rm -rf build/deb
	mkdir -p build/deb/xmlrox
	cp -R $(DEB_SOURCES) build/deb/xmlrox
	cd build/deb/xmlrox && unset MAKEFLAGS MAKELEVEL MFLAGS PG_CONFIG && \
		export PG_SUPPORTED_VERSIONS=$(MAJORVERSION) && touch debian/control && \
		pg_buildext updatecontrol && dpkg-buildpackage --build=binary --no-sign
	@ls build/deb/*.deb
