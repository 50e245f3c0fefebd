# shellcheck shell=bash
# What the packages of `bddtrace plugin new` are built with, and the linters of all plug-in sources.
# No registry has CAL, Adiar or JavaBDD, so the first two plug-ins are only analysed, and the third
# is compiled and not run.

apt_install make g++ cppcheck
command -v javac >/dev/null || apt_install default-jdk-headless

(
  cd adapters/plugin || exit
  strict=(-Wall -Wextra -Wpedantic -Werror -fsyntax-only)
  jdk=$(dirname "$(dirname "$(realpath "$(command -v javac)")")")
  cc -std=c99 "${strict[@]}" -Wno-unused-parameter example.c faulty.c
  cc "${strict[@]}" -DSYLVAN ../benches/direct/client.c
  c++ -std=c++17 "${strict[@]}" -isystem "$jdk/include" -isystem "$jdk/include/linux" example.cpp packages/javabdd.cpp
  # It does not see that Failure::note is called only from handlers.
  cppcheck --quiet --error-exitcode=1 --enable=warning,portability --max-configs=1 \
    --suppress=rethrowNoCurrentException:bddtrace_plugin.hpp packages/cal.c packages/adiar.cpp
  rustfmt --check --edition 2024 example.rs
  clippy-driver --edition 2024 --crate-type cdylib --emit metadata --out-dir ../../target/plugin-lint \
    -D warnings -D clippy::undocumented_unsafe_blocks example.rs
)
