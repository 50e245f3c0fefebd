// A whole plug-in: a textbook BDD package whose nodes live as long as something refers to them.
//
// Put your own package in the place of the first half.
//
// SPDX-License-Identifier: MIT OR Apache-2.0
#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "bddtrace_plugin.hpp"

namespace textbook {

struct Node;

// A function, as a value: it counts the references to its node.
class Bdd {
public:
  explicit Bdd(Node *node = nullptr);
  Bdd(const Bdd &other) : Bdd(other.node_) {}
  Bdd(Bdd &&other) noexcept : node_(std::exchange(other.node_, nullptr)) {}
  Bdd &operator=(Bdd other) noexcept { return std::swap(node_, other.node_), *this; }
  ~Bdd();

  const Node *operator->() const { return node_; }
  bool operator==(const Bdd &other) const { return node_ == other.node_; }
  uint64_t address() const { return reinterpret_cast<uintptr_t>(node_); }

private:
  Node *node_;
};

struct Node {
  uint32_t var, references;
  Bdd low, high;
  // Its chain in the unique table, and the pointer that leads to it.
  Node *next = nullptr, **previous = nullptr;
  size_t *census = nullptr;

  void enter(Node *&chain) {
    if ((next = std::exchange(chain, this))) next->previous = &next;
    previous = &chain;
  }
};

Bdd::Bdd(Node *node) : node_(node) {
  if (node_) node_->references++;
}

Bdd::~Bdd() {
  if (!node_ || --node_->references) return;
  if ((*node_->previous = node_->next)) node_->next->previous = node_->previous;
  --*node_->census;
  delete node_;
}

class Manager {
public:
  uint64_t created = 0, lookups = 0, hits = 0;

  explicit Manager(uint64_t memory) : room_(memory / NODE_BYTES), cache_(std::min<uint64_t>(room_ / 8 + 1, 1 << 18)) {}

  size_t cache_entries() const { return cache_.size(); }
  Bdd constant(bool value) { return Bdd(&constants_[value]); }

  Bdd make(uint32_t var, const Bdd &low, const Bdd &high) {
    if (low == high) return low;
    for (Node *node = chain(var, low, high); node; node = node->next)
      if (node->var == var && node->low == low && node->high == high) return Bdd(node);
    if (nodes_ == room_) throw std::bad_alloc();
    if (nodes_ == table_.size()) grow();
    Node *node = new Node{var, 0, low, high, nullptr, nullptr, &nodes_};
    node->enter(chain(var, low, high));
    nodes_++, created++;
    return Bdd(node);
  }

  Bdd ite(const Bdd &f, const Bdd &g, const Bdd &h) {
    if (f->var == BDDTRACE_TRUE_VAR || g == h) return g;
    if (f->var == BDDTRACE_FALSE_VAR) return h;
    if (g->var == BDDTRACE_TRUE_VAR && h->var == BDDTRACE_FALSE_VAR) return f;
    Entry &entry = cache_[hash(f.address(), g.address(), h.address()) % cache_.size()];
    lookups++;
    if (entry.f == f && entry.g == g && entry.h == h) return hits++, entry.result;
    uint32_t top = std::min({f->var, g->var, h->var});
    auto low = [top](const Bdd &of) -> const Bdd & { return of->var == top ? of->low : of; };
    auto high = [top](const Bdd &of) -> const Bdd & { return of->var == top ? of->high : of; };
    Bdd when_false = ite(low(f), low(g), low(h));
    Bdd result = make(top, when_false, ite(high(f), high(g), high(h)));
    entry = {f, g, h, result};
    return result;
  }

private:
  struct Entry { Bdd f{}, g{}, h{}, result{}; };
  // A node from malloc, with its share of the table and the cache.
  static constexpr uint64_t NODE_BYTES = 96;

  static uint64_t hash(uint64_t a, uint64_t b, uint64_t c) {
    constexpr uint64_t odd = 0x9e3779b97f4a7c15;
    return (((a * odd + b) * odd + c) * odd) >> 32;
  }

  Node *&chain(uint32_t var, const Bdd &low, const Bdd &high) {
    return table_[hash(var, low.address(), high.address()) & (table_.size() - 1)];
  }

  void grow() {
    for (Node *node : std::exchange(table_, std::vector<Node *>(2 * table_.size())))
      while (node) {
        Node *moved = std::exchange(node, node->next);
        moved->enter(chain(moved->var, moved->low, moved->high));
      }
  }

  size_t nodes_ = 0, room_;
  Node constants_[2] = {{BDDTRACE_FALSE_VAR, 1, Bdd(), Bdd()}, {BDDTRACE_TRUE_VAR, 1, Bdd(), Bdd()}};
  std::vector<Node *> table_ = std::vector<Node *>(1024);
  // It holds nodes, so it comes last and goes first.
  std::vector<Entry> cache_;
};

} // namespace textbook

// The interface.

class Example final : public bddtrace::Package<textbook::Bdd> {
public:
  explicit Example(const bddtrace_config &config) : manager_(config.memory) {
    if (*config.args) throw std::invalid_argument("this package takes no args");
  }

  void add_variables(uint32_t) override {}
  Bdd constant(bool value) override { return manager_.constant(value); }
  Bdd variable(bddtrace::Var var) override { return manager_.make(var, constant(false), constant(true)); }
  Bdd ite(const Bdd &f, const Bdd &g, const Bdd &h) override { return manager_.ite(f, g, h); }
  uint64_t key(const Bdd &f) override { return f.address(); }

  Root root(const Bdd &f) override {
    if (f->var >= BDDTRACE_FALSE_VAR) return f->var == BDDTRACE_TRUE_VAR;
    return Branch{f->var, f->low, f->high};
  }

  // An optional operation may take some cases and leave the rest to bddtrace.
  Maybe apply(uint32_t op, const Bdd &f, const Bdd &g) override {
    if (op == BDDTRACE_AND) return ite(f, g, constant(false));
    if (op == BDDTRACE_OR) return ite(f, constant(true), g);
    return {};
  }

  void counters(bddtrace::Report report) override {
    report("cache_lookups", manager_.lookups);
    report("cache_hits", manager_.hits);
    report("nodes_created", manager_.created);
  }

  void settings(bddtrace::Report report) override { report("cache", manager_.cache_entries()); }

private:
  textbook::Manager manager_;
};

BDDTRACE_EXPORT(Example, "example 1.0")
