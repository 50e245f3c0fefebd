// The bddtrace plug-in interface for C++17. bddtrace_plugin.h says what each member must do.
//
// Derive a class from bddtrace::Package<YourBdd>, give it a constructor that takes a
// bddtrace_config, and name it in BDDTRACE_EXPORT. YourBdd has value semantics: a copy is another
// reference, and the destructor gives it back. All are destroyed before the package is.
//
// No exception leaves the plug-in. std::bad_alloc becomes the status memory, bddtrace::NodeLimit
// the node limit, and any other a failure with its what().
//
// SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef BDDTRACE_PLUGIN_HPP
#define BDDTRACE_PLUGIN_HPP

#include <algorithm>
#include <cstdio>
#include <deque>
#include <exception>
#include <new>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "bddtrace_plugin.h"

namespace bddtrace {

using Var = bddtrace_var;
using Link = bddtrace_link;

struct NodeLimit : std::exception {};

// Takes counters or settings.
struct Report {
  bddtrace_report report;
  void *to;
  void operator()(const char *name, const std::string &value) const { report(to, name, value.c_str()); }
  template <class Number, class = std::enable_if_t<std::is_arithmetic_v<Number>>>
  void operator()(const char *name, Number value) const { (*this)(name, std::to_string(value)); }
};

// Takes the nodes of an exported diagram.
struct Sink {
  bddtrace_sink add;
  void *to;
  Link operator()(Var var, Link low, Link high) const { return add(to, var, low, high); }
};

// Only the members that you override go into the table. An empty optional, or false from a member
// about the order, leaves that one call to bddtrace.
template <class Value> class Package {
public:
  using Bdd = Value;
  using Maybe = std::optional<Bdd>;
  struct Branch { Var var; Bdd low, high; };
  using Root = std::variant<bool, Branch>;

  virtual ~Package() = default;

  virtual void add_variables(uint32_t count) = 0;
  virtual Bdd constant(bool value) = 0;
  virtual Bdd variable(Var) = 0;
  virtual Bdd ite(const Bdd &f, const Bdd &g, const Bdd &h) = 0;

  // Override key and root, or else equal and export_diagram.
  virtual uint64_t key(const Bdd &) { throw std::logic_error("no key"); }
  virtual Root root(const Bdd &) { throw std::logic_error("no root"); }
  virtual bool equal(const Bdd &f, const Bdd &g) { return key(f) == key(g); }
  virtual Link export_diagram(const Bdd &, Sink) { throw std::logic_error("no export"); }
  virtual Maybe import_diagram(const std::vector<bddtrace_node> &) { return {}; }

  virtual Maybe negate(const Bdd &) { return {}; }
  virtual Maybe apply(uint32_t /*op*/, const Bdd &, const Bdd &) { return {}; }
  virtual Maybe nary(uint32_t /*op*/, const std::vector<Bdd> &) { return {}; }
  virtual Maybe exists(const Bdd & /*vars*/, const Bdd &) { return {}; }
  virtual Maybe forall(const Bdd & /*vars*/, const Bdd &) { return {}; }
  virtual Maybe rel_prod(const Bdd & /*vars*/, const Bdd &, const Bdd &) { return {}; }
  virtual Maybe cofactor(const Bdd &, const Bdd & /*cube*/) { return {}; }
  virtual Maybe simplify(const Bdd &, const Bdd & /*care*/) { return {}; }
  virtual Maybe constrain(const Bdd &, const Bdd & /*care*/) { return {}; }
  virtual Maybe rename(const Bdd &, uint64_t /*id*/, const std::vector<std::pair<Var, Var>> &) { return {}; }
  virtual Maybe compose(const Bdd &, const std::vector<std::pair<Var, Bdd>> &) { return {}; }
  virtual Maybe support(const Bdd &) { return {}; }
  virtual Maybe one_sat(const Bdd &) { return {}; }
  virtual std::optional<bool> implies(const Bdd &, const Bdd &) { return {}; }
  virtual std::optional<uint64_t> node_count(const Bdd &, bool /*complement_edges*/) { return {}; }
  // Digits of base 2^32, the least significant first.
  virtual std::optional<std::vector<uint32_t>> sat_count(const Bdd &) { return {}; }

  virtual uint32_t level(Var var) { return var; }
  virtual bool group(const std::vector<Var> &) { return false; }
  virtual bool set_order(const std::vector<Var> & /*top_first*/) { return false; }
  virtual bool reorder(const std::string & /*method*/) { return false; }
  virtual bool auto_reorder(const std::optional<std::string> & /*method*/) { return false; }

  virtual void counters(Report) {}
  virtual void settings(Report) {}
};

namespace detail {

// A status and its text, which needs no memory.
struct Failure {
  bddtrace_status status = BDDTRACE_OK;
  char text[512] = "";

  // Call it while an exception is handled.
  void note() noexcept {
    status = BDDTRACE_FAILED;
    try {
      throw;
    } catch (const std::bad_alloc &) {
      status = BDDTRACE_MEMORY;
    } catch (const NodeLimit &) {
      status = BDDTRACE_NODE_LIMIT;
    } catch (const std::exception &error) {
      std::snprintf(text, sizeof text, "%s", error.what());
    } catch (...) {
      std::snprintf(text, sizeof text, "an exception that is no std::exception");
    }
  }
};

template <class P> struct Manager {
  using Bdd = typename P::Bdd;
  static constexpr bddtrace_bdd NONE = ~bddtrace_bdd{0};

  P package;
  // A reference is a place here. Growth moves no value.
  std::deque<std::optional<Bdd>> values;
  std::vector<bddtrace_bdd> vacant;
  // A failure of a member that has no status waits here for the next one that has.
  Failure failure;

  explicit Manager(const bddtrace_config &config) : package(config) {}

  static Manager &of(bddtrace_manager *m) { return *reinterpret_cast<Manager *>(m); }

  const Bdd &operator[](bddtrace_bdd f) const {
    if (f == NONE) throw std::runtime_error("an operand was never made, because of an earlier failure");
    return *values[f];
  }

  bddtrace_bdd hold(Bdd value) {
    if (vacant.empty()) {
      // So that release never needs memory.
      if (vacant.capacity() <= values.size()) vacant.reserve(2 * values.size() + 1);
      values.emplace_back();
      vacant.push_back(values.size() - 1);
    }
    bddtrace_bdd f = vacant.back();
    values[f].emplace(std::move(value));
    vacant.pop_back();
    return f;
  }

  void release(bddtrace_bdd f) noexcept {
    if (f == NONE) return;
    values[f].reset();
    vacant.push_back(f);
  }

  // The body's value, or else the other one.
  template <class T, class Body> T quietly(T otherwise, Body body) noexcept {
    try {
      return body();
    } catch (...) {
      failure.note();
      return otherwise;
    }
  }

  // The body says whether it took the call.
  template <class Body> bddtrace_status attempt(Body body) noexcept {
    bool is_done = failure.status == BDDTRACE_OK && quietly(false, body);
    bddtrace_status status = std::exchange(failure.status, BDDTRACE_OK);
    return status != BDDTRACE_OK ? status : bddtrace_status{is_done ? BDDTRACE_OK : BDDTRACE_UNSUPPORTED};
  }

  template <class Body> bddtrace_status make(bddtrace_bdd *result, Body body) noexcept {
    return attempt([&] {
      std::optional<Bdd> value = body();
      if (value) *result = hold(std::move(*value));
      return value.has_value();
    });
  }

  template <class T, class Body> bddtrace_status answer(T *result, Body body) noexcept {
    return attempt([&] {
      std::optional<T> value = body();
      if (value) *result = *value;
      return value.has_value();
    });
  }
};

#define BDDTRACE_HAS(member) (!std::is_same_v<decltype(&P::member), decltype(&Package<Bdd>::member)>)
// A member of the table, with `m` for the manager and `p` for the package.
#define BDDTRACE_MEMBER(member, parameters, ...) \
  table.member = [] parameters noexcept { \
    M &m = M::of(manager); \
    [[maybe_unused]] P &p = m.package; \
    return __VA_ARGS__; \
  }
#define BDDTRACE_OPTIONAL(member, ...) \
  if constexpr (BDDTRACE_HAS(member)) BDDTRACE_MEMBER(member, __VA_ARGS__)
#define BDDTRACE_OPERATION(member, parameters, ...) \
  BDDTRACE_OPTIONAL(member, parameters, m.make(r, [&] { return p.member(__VA_ARGS__); }))

template <class P> bddtrace_plugin make_table(const char *name) {
  using M = Manager<P>;
  using Bdd = typename P::Bdd;
  using Self = bddtrace_manager *;
  using F = bddtrace_bdd;
  static_assert((BDDTRACE_HAS(key) && BDDTRACE_HAS(root)) ||
                    ((BDDTRACE_HAS(key) || BDDTRACE_HAS(equal)) && BDDTRACE_HAS(export_diagram)),
                "override key and root, or equal and export_diagram");
  static thread_local Failure unopened;

  bddtrace_plugin table{};
  table.version = BDDTRACE_PLUGIN_VERSION;
  table.size = sizeof table;
  table.name = name;
  table.open = [](const bddtrace_config *config, Self *result) noexcept -> bddtrace_status {
    try {
      *result = reinterpret_cast<Self>(new M(*config));
      return BDDTRACE_OK;
    } catch (...) {
      unopened.note();
      return unopened.status;
    }
  };
  table.last_error = [](Self manager) noexcept -> const char * { return (manager ? M::of(manager).failure : unopened).text; };
  BDDTRACE_MEMBER(close, (Self manager), delete &m);
  BDDTRACE_MEMBER(add_variables, (Self manager, uint32_t count), m.attempt([&] { return p.add_variables(count), true; }));
  BDDTRACE_MEMBER(constant, (Self manager, uint32_t value), m.quietly(M::NONE, [&] { return m.hold(p.constant(value)); }));
  BDDTRACE_MEMBER(variable, (Self manager, Var var, F *r), m.make(r, [&] { return p.variable(var); }));
  BDDTRACE_MEMBER(duplicate, (Self manager, F f), m.quietly(M::NONE, [&] { return m.hold(m[f]); }));
  BDDTRACE_MEMBER(release, (Self manager, F f), m.release(f));
  BDDTRACE_MEMBER(ite, (Self manager, F f, F g, F h, F *r), m.make(r, [&] { return p.ite(m[f], m[g], m[h]); }));
  BDDTRACE_MEMBER(equal, (Self manager, F f, F g, uint32_t *r), m.answer(r, [&] { return p.equal(m[f], m[g]); }));

  BDDTRACE_OPTIONAL(key, (Self manager, F f), m.quietly(M::NONE, [&] { return p.key(m[f]); }));
  BDDTRACE_OPTIONAL(root, (Self manager, F f, bddtrace_root *r), m.answer(r, [&] {
    typename P::Root root = p.root(m[f]);
    if (const bool *value = std::get_if<0>(&root)) return bddtrace_root{*value ? BDDTRACE_TRUE_VAR : BDDTRACE_FALSE_VAR, 0, 0};
    auto &branch = std::get<1>(root);
    return bddtrace_root{branch.var, m.hold(std::move(branch.low)), m.hold(std::move(branch.high))};
  }));
  BDDTRACE_OPTIONAL(export_diagram, (Self manager, F f, bddtrace_sink add, void *to, Link *r),
                    m.answer(r, [&] { return p.export_diagram(m[f], Sink{add, to}); }));
  BDDTRACE_OPERATION(import_diagram, (Self manager, size_t count, const bddtrace_node *nodes, F *r), {nodes, nodes + count});

  BDDTRACE_OPERATION(negate, (Self manager, F f, F *r), m[f]);
  BDDTRACE_OPERATION(apply, (Self manager, uint32_t op, F f, F g, F *r), op, m[f], m[g]);
  BDDTRACE_OPTIONAL(nary, (Self manager, uint32_t op, size_t count, const F *fs, F *r), m.make(r, [&] {
    std::vector<Bdd> operands;
    for (size_t i = 0; i < count; i++) operands.push_back(m[fs[i]]);
    return p.nary(op, operands);
  }));
  BDDTRACE_OPERATION(exists, (Self manager, F vars, F f, F *r), m[vars], m[f]);
  BDDTRACE_OPERATION(forall, (Self manager, F vars, F f, F *r), m[vars], m[f]);
  BDDTRACE_OPERATION(rel_prod, (Self manager, F vars, F f, F g, F *r), m[vars], m[f], m[g]);
  BDDTRACE_OPERATION(cofactor, (Self manager, F f, F cube, F *r), m[f], m[cube]);
  BDDTRACE_OPERATION(simplify, (Self manager, F f, F care, F *r), m[f], m[care]);
  BDDTRACE_OPERATION(constrain, (Self manager, F f, F care, F *r), m[f], m[care]);
  BDDTRACE_OPTIONAL(rename, (Self manager, F f, uint64_t id, size_t count, const Var *from, const Var *to, F *r), m.make(r, [&] {
    std::vector<std::pair<Var, Var>> pairs;
    for (size_t i = 0; i < count; i++) pairs.emplace_back(from[i], to[i]);
    return p.rename(m[f], id, pairs);
  }));
  BDDTRACE_OPTIONAL(compose, (Self manager, F f, size_t count, const Var *vars, const F *images, F *r), m.make(r, [&] {
    std::vector<std::pair<Var, Bdd>> pairs;
    for (size_t i = 0; i < count; i++) pairs.emplace_back(vars[i], m[images[i]]);
    return p.compose(m[f], pairs);
  }));
  BDDTRACE_OPERATION(support, (Self manager, F f, F *r), m[f]);
  BDDTRACE_OPERATION(one_sat, (Self manager, F f, F *r), m[f]);
  BDDTRACE_OPTIONAL(implies, (Self manager, F f, F g, uint32_t *r), m.answer(r, [&] { return p.implies(m[f], m[g]); }));
  BDDTRACE_OPTIONAL(node_count, (Self manager, F f, uint32_t complement_edges, uint64_t *r),
                    m.answer(r, [&] { return p.node_count(m[f], complement_edges); }));
  BDDTRACE_OPTIONAL(sat_count, (Self manager, F f, size_t count, uint32_t *r), m.attempt([&] {
    std::optional<std::vector<uint32_t>> digits = p.sat_count(m[f]);
    if (digits) std::copy_n(digits->begin(), std::min(count, digits->size()), r);
    return digits.has_value();
  }));

  BDDTRACE_OPTIONAL(level, (Self manager, Var var), m.quietly(var, [&] { return p.level(var); }));
  BDDTRACE_OPTIONAL(group, (Self manager, size_t count, const Var *vars), m.attempt([&] { return p.group(std::vector<Var>(vars, vars + count)); }));
  BDDTRACE_OPTIONAL(set_order, (Self manager, size_t count, const Var *vars), m.attempt([&] { return p.set_order(std::vector<Var>(vars, vars + count)); }));
  BDDTRACE_OPTIONAL(reorder, (Self manager, const char *method), m.attempt([&] { return p.reorder(method); }));
  BDDTRACE_OPTIONAL(auto_reorder, (Self manager, const char *method),
                    m.attempt([&] { return p.auto_reorder(method ? std::optional<std::string>(method) : std::nullopt); }));

  BDDTRACE_OPTIONAL(counters, (Self manager, bddtrace_report report, void *to), void(m.quietly(0, [&] { return p.counters({report, to}), 0; })));
  BDDTRACE_OPTIONAL(settings, (Self manager, bddtrace_report report, void *to), void(m.quietly(0, [&] { return p.settings({report, to}), 0; })));
  return table;
}

#undef BDDTRACE_HAS
#undef BDDTRACE_MEMBER
#undef BDDTRACE_OPTIONAL
#undef BDDTRACE_OPERATION

} // namespace detail
} // namespace bddtrace

// Makes the class the library's plug-in. The name, with a version, is a string that stays.
#define BDDTRACE_EXPORT(Class, name) \
  extern "C" const bddtrace_plugin *bddtrace_plugin_entry(void) { \
    static const bddtrace_plugin table = bddtrace::detail::make_table<Class>(name); \
    return &table; \
  }

#endif
