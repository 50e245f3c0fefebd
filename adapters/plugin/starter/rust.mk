CARGO ?= cargo
SUFFIX := $(if $(filter Darwin,$(shell uname)),dylib,so)

# Cargo knows what is out of date.
.PHONY: plugin.so clean
plugin.so:
	$(CARGO) build --release --target-dir target
	install target/release/libplugin.$(SUFFIX) $@

clean:
	rm -rf plugin.so target
