// Adiar 2.1, whose diagrams are files. docs/plugins.md says how to build this.
//
// args=FOLDER is where the files go, in the place of the system's temporary folder.
//
// SPDX-License-Identifier: MIT OR Apache-2.0
#include <adiar/adiar.h>
#include <tpie/tempname.h>

// Adiar's main branch has another name for it than the release.
#if __has_include(<adiar/internal/io/node_ifstream.h>)
#include <adiar/internal/io/node_ifstream.h>
using NodesUpwards = adiar::internal::node_ifstream<true>;
#else
#include <adiar/internal/io/node_stream.h>
using NodesUpwards = adiar::internal::node_stream<true>;
#endif

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <unordered_map>

#include "../bddtrace_plugin.hpp"

namespace {

using bddtrace::Link;
using bddtrace::Var;
using Literal = std::pair<adiar::bdd::label_type, bool>;

// Adiar starts once in a process. Unless it is stopped at the end, its threads abort the exit.
void start(const bddtrace_config &config) {
  if (config.memory < adiar::minimum_memory) throw std::bad_alloc();
  if (*config.args && !std::filesystem::is_directory(config.args))
    throw std::invalid_argument(std::string("args=") + config.args + " is not a folder");
  static const std::pair<uint64_t, std::string> first{config.memory, config.args};
  if (first != std::pair<uint64_t, std::string>{config.memory, config.args})
    throw std::runtime_error("Adiar has started in this process with another budget or folder");
  if (adiar::adiar_initialized()) return;
  adiar::adiar_init(config.memory, config.args);
  std::atexit(adiar::adiar_deinit);
}

// The variables of f, from the top.
std::vector<Var> variables_of(const adiar::bdd &f) {
  std::vector<Var> vars;
  adiar::bdd_support(f, [&](adiar::bdd::label_type var) { vars.push_back(var); });
  return vars;
}

adiar::predicate<adiar::bdd::label_type> is_in(const adiar::bdd &set) {
  return [vars = variables_of(set)](Var var) { return std::binary_search(vars.begin(), vars.end(), var); };
}

class Adiar final : public bddtrace::Package<adiar::bdd> {
public:
  explicit Adiar(const bddtrace_config &config) { start(config); }

  void add_variables(uint32_t count) override {
    if (uint64_t{variables_} + count > Bdd::max_label) throw std::out_of_range("Adiar has no label for so many variables");
    variables_ += count;
  }

  // Each new diagram is a new file, so the constants are kept.
  Bdd constant(bool value) override {
    if (!truth_) truth_.emplace(adiar::bdd_true());
    return value ? *truth_ : adiar::bdd_not(*truth_);
  }

  Bdd variable(Var var) override { return adiar::bdd_ithvar(var); }
  Bdd ite(const Bdd &f, const Bdd &g, const Bdd &h) override { return adiar::bdd_ite(f, g, h); }
  bool equal(const Bdd &f, const Bdd &g) override { return adiar::bdd_equal(f, g); }

  // Adiar's public interface has no way to read a diagram but to print it.
  Link export_diagram(const Bdd &f, bddtrace::Sink add) override {
    if (adiar::bdd_isconst(f)) return adiar::bdd_istrue(f);
    std::unordered_map<uint64_t, Link> links;
    auto name = [](auto to) { return uint64_t{to.label()} << 40 | (Bdd::max_id - to.id()); };
    auto link = [&](auto to) { return to.is_terminal() ? Link{to.value()} : links.at(name(to)); };
    Link last = 0;
    for (NodesUpwards nodes(f); nodes.can_pull();) {
      const auto node = nodes.pull();
      last = add(node.label(), link(node.low()), link(node.high()));
      links.emplace(name(node.uid()), last);
    }
    return last;
  }

  Maybe import_diagram(const std::vector<bddtrace_node> &nodes) override {
    adiar::bdd_builder builder;
    std::vector<adiar::bdd_ptr> made{builder.add_node(false), builder.add_node(true)};
    for (const bddtrace_node &node : nodes) made.push_back(builder.add_node(node.var, made[node.low], made[node.high]));
    return builder.build();
  }

  Maybe negate(const Bdd &f) override { return adiar::bdd_not(f); }

  Maybe apply(uint32_t op, const Bdd &f, const Bdd &g) override {
    switch (op) {
    case BDDTRACE_AND: return Bdd(adiar::bdd_and(f, g));
    case BDDTRACE_OR: return Bdd(adiar::bdd_or(f, g));
    case BDDTRACE_XOR: return Bdd(adiar::bdd_xor(f, g));
    case BDDTRACE_NAND: return Bdd(adiar::bdd_nand(f, g));
    case BDDTRACE_NOR: return Bdd(adiar::bdd_nor(f, g));
    case BDDTRACE_XNOR: return Bdd(adiar::bdd_xnor(f, g));
    case BDDTRACE_IMP: return Bdd(adiar::bdd_imp(f, g));
    case BDDTRACE_INVIMP: return Bdd(adiar::bdd_invimp(f, g));
    case BDDTRACE_DIFF: return Bdd(adiar::bdd_diff(f, g));
    default: return Bdd(adiar::bdd_less(f, g));
    }
  }

  Maybe exists(const Bdd &vars, const Bdd &f) override { return Bdd(adiar::bdd_exists(f, is_in(vars))); }
  Maybe forall(const Bdd &vars, const Bdd &f) override { return Bdd(adiar::bdd_forall(f, is_in(vars))); }
  Maybe rel_prod(const Bdd &vars, const Bdd &f, const Bdd &g) override { return adiar::bdd_relprod(f, g, is_in(vars)); }

  // What Adiar calls restrict is the cofactor.
  Maybe cofactor(const Bdd &f, const Bdd &cube) override {
    std::vector<Literal> literals;
    adiar::bdd_satmin(cube, [&](Literal literal) { literals.push_back(literal); });
    std::sort(literals.begin(), literals.end());
    return Bdd(adiar::bdd_restrict(f, literals.begin(), literals.end()));
  }

  // Adiar renames only where the variables keep their order.
  Maybe rename(const Bdd &f, uint64_t, const std::vector<std::pair<Var, Var>> &pairs) override {
    const std::unordered_map<Var, Var> targets(pairs.begin(), pairs.end());
    auto target = [&](Var var) { return targets.count(var) ? targets.at(var) : var; };
    const std::vector<Var> vars = variables_of(f);
    if (std::adjacent_find(vars.begin(), vars.end(), [&](Var a, Var b) { return target(a) >= target(b); }) != vars.end()) return {};
    return adiar::bdd_replace(f, target);
  }

  Maybe support(const Bdd &f) override {
    const std::vector<Var> vars = variables_of(f);
    const std::vector<int> upwards(vars.rbegin(), vars.rend());
    return adiar::bdd_and(upwards.begin(), upwards.end());
  }

  Maybe one_sat(const Bdd &f) override { return adiar::bdd_isconst(f) ? f : adiar::bdd_satmin(f); }

  std::optional<uint64_t> node_count(const Bdd &f, bool complement_edges) override {
    if (complement_edges) return {};
    return adiar::bdd_isconst(f) ? 1 : adiar::bdd_nodecount(f) + 2;
  }

  // Adiar counts in 64 bits, but shifts in 32, which goes wrong where a path skips 32 variables.
  std::optional<std::vector<uint32_t>> sat_count(const Bdd &f) override {
    if (variables_ == 0 || variables_ >= 32) return {};
    return std::vector<uint32_t>{static_cast<uint32_t>(adiar::bdd_satcount(f, variables_))};
  }

  void settings(bddtrace::Report report) override { report("folder", tpie::tempname::get_actual_path()); }

private:
  uint32_t variables_ = 0;
  Maybe truth_;
};

const std::string NAME = "Adiar " + std::string(adiar::version_string);

} // namespace

BDDTRACE_EXPORT(Adiar, NAME.c_str())
