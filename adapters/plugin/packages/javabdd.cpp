// JavaBDD's JFactory, through JNI. docs/plugins.md says how to build this, and how its time and
// memory are counted.
//
// args=JAR is the class path.
//
// SPDX-License-Identifier: MIT OR Apache-2.0
#include <jni.h>

#include <array>
#include <map>
#include <memory>

#include "../bddtrace_plugin.hpp"

#define TYPE(name) "Lcom/github/javabdd/" name ";"
#define BDD TYPE("BDD")
#define SET TYPE("BDDVarSet")
#define PAIRING TYPE("BDDPairing")
#define OPERATOR TYPE("BDDFactory$BDDOp")

namespace {

using bddtrace::Var;
// A global reference.
using Object = std::shared_ptr<std::remove_pointer_t<jobject>>;

// What the JVM needs beside its heap.
constexpr uint64_t JVM_BYTES = 96 << 20, LEAST_HEAP_BYTES = 64 << 20;
// The start and growth of the tables are those of bddtrace's BuDDy, of which JFactory is a port.
constexpr jint INITIAL_NODES = 1 << 20, CACHE_RATIO = 4, MAX_INCREASE = 1 << 26;
constexpr double MIN_FREE = 0.5;
constexpr int WARM_UP_ROUNDS = 60, WARM_UP_BITS = 10;

// The JVM, as this thread sees it. A process starts one, and keeps it.
class Java {
public:
  explicit Java(const bddtrace_config &config) {
    if (!*config.args) throw std::invalid_argument("give args=JAR, the path of JavaBDD's jar");
    if (config.memory < JVM_BYTES + LEAST_HEAP_BYTES) throw std::bad_alloc();
    options = {"-Xmx" + std::to_string((config.memory - JVM_BYTES) >> 20) + "m", "-XX:+UseSerialGC", "-XX:NewRatio=7",
               "-XX:-UsePerfData", "-Xss1g", "-Xrs", std::string("-Djava.class.path=") + config.args};
    static const std::vector<std::string> first = options;
    if (options != first) throw std::runtime_error("the JVM has started in this process with another budget or jar");
    static JavaVM *const machine = start(options);
    if (machine->AttachCurrentThread(reinterpret_cast<void **>(&env), nullptr) != JNI_OK) throw std::runtime_error("cannot attach to the JVM");
    out_of_memory_ = find("java/lang/OutOfMemoryError");
    to_string_ = method("java/lang/Object", "toString", "()Ljava/lang/String;");
  }

  JNIEnv *env = nullptr;
  std::vector<std::string> options;

  jclass find(const std::string &name) {
    if (jclass found = env->FindClass(name.c_str())) return found;
    env->ExceptionClear();
    throw std::runtime_error("there is no class " + name + " under " + options.back() + "; give args=JAR, the path of JavaBDD's jar");
  }

  jmethodID method(const std::string &type, const char *name, const char *signature) {
    return checked(env->GetMethodID(find(type), name, signature));
  }

  // Throws what Java has thrown.
  void check() {
    if (!env->ExceptionCheck()) return;
    jthrowable thrown = env->ExceptionOccurred();
    env->ExceptionClear();
    if (out_of_memory_ && env->IsInstanceOf(thrown, out_of_memory_)) throw std::bad_alloc();
    jobject words = to_string_ ? env->CallObjectMethod(thrown, to_string_) : nullptr;
    env->ExceptionClear();
    env->DeleteLocalRef(thrown);
    throw std::runtime_error(words ? text(words) : "a Java exception");
  }

  template <class T> T checked(T value) { return check(), value; }

  // The text of a string, whose local reference it gives up.
  std::string text(jobject string) {
    const char *bytes = env->GetStringUTFChars(static_cast<jstring>(string), nullptr);
    if (!bytes) throw std::bad_alloc();
    std::string copy = bytes;
    env->ReleaseStringUTFChars(static_cast<jstring>(string), bytes);
    env->DeleteLocalRef(string);
    return copy;
  }

  // Keeps the result of a call. Its last copy calls the method `last`, if there is one.
  Object keep(jobject local, jmethodID last = nullptr) {
    jobject global = env->NewGlobalRef(checked(local));
    env->DeleteLocalRef(local);
    return Object(global, [env = env, last](jobject object) {
      if (last && object) env->CallVoidMethod(object, last);
      env->ExceptionClear();
      env->DeleteGlobalRef(object);
    });
  }

private:
  static JavaVM *start(std::vector<std::string> options) {
    std::vector<JavaVMOption> list(options.size());
    for (size_t i = 0; i < list.size(); i++) list[i].optionString = options[i].data();
    JavaVMInitArgs arguments{JNI_VERSION_10, static_cast<jint>(list.size()), list.data(), JNI_FALSE};
    JavaVM *machine;
    void *first_env;
    if (JNI_CreateJavaVM(&machine, &first_env, &arguments) != JNI_OK) throw std::runtime_error("cannot start the JVM");
    return machine;
  }

  jclass out_of_memory_ = nullptr;
  jmethodID to_string_ = nullptr;
};

class JavaBdd final : public bddtrace::Package<Object> {
public:
  explicit JavaBdd(const bddtrace_config &config) : java_(config), env_(java_.env) {
    for (auto [op, name] : {std::pair<int, const char *>{BDDTRACE_AND, "and"}, {BDDTRACE_OR, "or"}, {BDDTRACE_XOR, "xor"},
                            {BDDTRACE_NAND, "nand"}, {BDDTRACE_NOR, "nor"}, {BDDTRACE_XNOR, "biimp"}, {BDDTRACE_IMP, "imp"},
                            {BDDTRACE_INVIMP, "invimp"}, {BDDTRACE_DIFF, "diff"}, {BDDTRACE_LESS, "less"}}) {
      jclass type = java_.find(package("BDDFactory"));
      operators_[op] = java_.keep(env_->GetStaticObjectField(type, java_.checked(env_->GetStaticFieldID(type, name, OPERATOR))));
    }
    static bool is_warm = false;
    if (!std::exchange(is_warm, true)) warm_up();
    start_factory(INITIAL_NODES);
  }

  void add_variables(uint32_t count) override {
    if (count) java_.checked(env_->CallIntMethod(factory_.get(), set_var_num_, static_cast<jint>(variables_ + count)));
    variables_ += count;
  }

  Bdd constant(bool value) override { return bdd(factory_, value ? one_ : zero_); }
  Bdd variable(Var var) override { return bdd(factory_, ith_var_, static_cast<jint>(var)); }
  Bdd ite(const Bdd &f, const Bdd &g, const Bdd &h) override { return bdd(f, ite_, g.get(), h.get()); }
  // The hash code is the number of the node: 0 is false and 1 is true.
  uint64_t key(const Bdd &f) override { return integer(f, hash_code_); }

  Root root(const Bdd &f) override {
    if (uint64_t node = key(f); node < 2) return node == 1;
    return Branch{integer(f, var_), bdd(f, low_), bdd(f, high_)};
  }

  Maybe negate(const Bdd &f) override { return bdd(f, not_); }
  Maybe apply(uint32_t op, const Bdd &f, const Bdd &g) override { return bdd(f, apply_, g.get(), operators_[op].get()); }
  Maybe exists(const Bdd &vars, const Bdd &f) override { return bdd(f, exist_, set(vars).get()); }
  Maybe forall(const Bdd &vars, const Bdd &f) override { return bdd(f, for_all_, set(vars).get()); }
  Maybe rel_prod(const Bdd &vars, const Bdd &f, const Bdd &g) override { return bdd(f, relprod_, g.get(), set(vars).get()); }
  // What JavaBDD calls restrict is the cofactor.
  Maybe cofactor(const Bdd &f, const Bdd &cube) override { return bdd(f, restrict_, cube.get()); }
  Maybe simplify(const Bdd &f, const Bdd &care) override { return bdd(f, simplify_, care.get()); }
  Maybe constrain(const Bdd &f, const Bdd &care) override { return bdd(f, constrain_, care.get()); }
  Maybe one_sat(const Bdd &f) override { return bdd(f, sat_one_); }
  Maybe support(const Bdd &f) override { return bdd(java_.keep(env_->CallObjectMethod(f.get(), support_), free_set_), to_bdd_); }

  Maybe rename(const Bdd &f, uint64_t id, const std::vector<std::pair<Var, Var>> &pairs) override {
    if (!variables_) return f;
    if (!renamings_.count(id)) {
      Object pairing = new_pairing();
      for (auto [from, to] : pairs) pair(pairing, from, variable(to));
      renamings_[id] = {pairing, false};
    }
    auto &[pairing, has_collided] = renamings_[id];
    // Only composition can take a target that is in the function already.
    if (!has_collided) try {
      return bdd(f, replace_, pairing.get());
    } catch (const std::runtime_error &error) {
      if (std::string(error.what()).find("already in the bdd") == std::string::npos) throw;
      has_collided = true;
    }
    return bdd(f, veccompose_, pairing.get());
  }

  Maybe compose(const Bdd &f, const std::vector<std::pair<Var, Bdd>> &pairs) override {
    if (pairs.empty()) return f;
    // compose uses a cache that it does not make, and fails unless veccompose or replace has run.
    if (pairs.size() == 1 && scratch_) return bdd(f, compose_, pairs[0].second.get(), static_cast<jint>(pairs[0].first));
    // A factory never frees a pairing, so one serves every call.
    if (!scratch_) scratch_ = new_pairing();
    for (; !paired_.empty(); paired_.pop_back()) pair(scratch_, paired_.back(), variable(paired_.back()));
    for (const auto &[var, image] : pairs) paired_.push_back(var), pair(scratch_, var, image);
    return bdd(f, veccompose_, scratch_.get());
  }

  std::optional<uint64_t> node_count(const Bdd &f, bool complement_edges) override {
    if (complement_edges) return {};
    return key(f) < 2 ? 1 : integer(f, node_count_) + 2;
  }

  std::optional<std::vector<uint32_t>> sat_count(const Bdd &f) override {
    Object count = java_.keep(env_->CallObjectMethod(f.get(), sat_count_));
    const std::string hex = java_.text(java_.checked(env_->CallObjectMethod(count.get(), to_radix_, jint{16})));
    std::vector<uint32_t> digits;
    for (size_t end = hex.size(), length; end; end -= length) {
      length = std::min<size_t>(end, 8);
      digits.push_back(static_cast<uint32_t>(std::stoul(hex.substr(end - length, length), nullptr, 16)));
    }
    return digits;
  }

  void counters(bddtrace::Report report) override {
    jfieldID collections = java_.checked(env_->GetFieldID(java_.find(package("JFactory")), "gbcollectnum", "I"));
    report("gc_runs", env_->GetIntField(factory_.get(), collections));
    report("held_nodes", integer(factory_, get_node_num_) - 2);
    report("table_entries", integer(factory_, get_table_size_));
  }

  void settings(bddtrace::Report report) override {
    std::string options;
    for (const std::string &option : java_.options) options += (options.empty() ? "" : " ") + option;
    report("jvm", options);
    report("initial", INITIAL_NODES);
    report("cache-ratio", CACHE_RATIO);
  }

private:
  static std::string package(const char *type) { return std::string("com/github/javabdd/") + type; }
  jmethodID of(const char *type, const char *name, const char *signature) { return java_.method(package(type), name, signature); }

  template <class... Arguments> Bdd bdd(const Object &object, jmethodID method, Arguments... arguments) {
    return java_.keep(env_->CallObjectMethod(object.get(), method, arguments...), free_);
  }

  uint32_t integer(const Object &object, jmethodID method) { return java_.checked(env_->CallIntMethod(object.get(), method)); }
  Object set(const Bdd &vars) { return java_.keep(env_->CallObjectMethod(vars.get(), to_set_), free_set_); }
  Object new_pairing() { return java_.keep(env_->CallObjectMethod(factory_.get(), make_pair_)); }

  void pair(const Object &pairing, Var var, const Bdd &image) {
    env_->CallVoidMethod(pairing.get(), set_pair_, static_cast<jint>(var), image.get());
    java_.check();
  }

  void start_factory(jint nodes) {
    renamings_.clear();
    variables_ = 0;
    jclass type = java_.find(package("JFactory"));
    jmethodID init = java_.checked(env_->GetStaticMethodID(type, "init", "(II)" TYPE("BDDFactory")));
    factory_ = java_.keep(env_->CallStaticObjectMethod(type, init, nodes, nodes / CACHE_RATIO), of("BDDFactory", "done", "()V"));
    java_.checked(env_->CallDoubleMethod(factory_.get(), of("BDDFactory", "setCacheRatio", "(D)D"), 1.0 / CACHE_RATIO));
    java_.checked(env_->CallDoubleMethod(factory_.get(), of("BDDFactory", "setMinFreeNodes", "(D)D"), MIN_FREE));
    java_.checked(env_->CallIntMethod(factory_.get(), of("BDDFactory", "setMaxIncrease", "(I)I"), MAX_INCREASE));
  }

  // Has the JIT compile the operations, growth and collection, in a small factory of its own.
  void warm_up() {
    start_factory(1 << 12);
    add_variables(3 * WARM_UP_BITS);
    std::vector<std::pair<Var, Var>> shift;
    for (Var i = WARM_UP_BITS; i < 2 * WARM_UP_BITS; i++) shift.emplace_back(i, i + WARM_UP_BITS);
    for (int round = 0; round < WARM_UP_ROUNDS; round++) {
      Bdd f = constant(true), g = constant(false), vars = constant(true);
      for (Var i = 0; i < WARM_UP_BITS; i++) {
        Bdd x = variable(i), y = variable(WARM_UP_BITS + (i + round) % WARM_UP_BITS);
        f = *apply(BDDTRACE_AND, f, *apply(round >> i & 1 ? BDDTRACE_XOR : BDDTRACE_XNOR, x, y));
        g = *apply(i % 3 ? BDDTRACE_OR : BDDTRACE_XOR, g, *apply(BDDTRACE_AND, x, y));
        if (i % 2) vars = *apply(BDDTRACE_AND, vars, x);
      }
      Bdd h = ite(*exists(vars, f), g, *negate(*forall(vars, g)));
      support(*rename(*rel_prod(vars, f, h), 0, shift));
      simplify(*constrain(h, f), *cofactor(g, vars));
    }
    factory_.reset();
    jclass system = java_.find("java/lang/System");
    env_->CallStaticVoidMethod(system, java_.checked(env_->GetStaticMethodID(system, "gc", "()V")));
    java_.check();
  }

  Java java_;
  JNIEnv *const env_;
  const jmethodID free_ = of("BDD", "free", "()V"), free_set_ = of("BDDVarSet", "free", "()V"),
                  zero_ = of("BDDFactory", "zero", "()" BDD), one_ = of("BDDFactory", "one", "()" BDD),
                  ith_var_ = of("BDDFactory", "ithVar", "(I)" BDD), set_var_num_ = of("BDDFactory", "setVarNum", "(I)I"),
                  get_node_num_ = of("BDDFactory", "getNodeNum", "()I"), get_table_size_ = of("BDDFactory", "getNodeTableSize", "()I"),
                  make_pair_ = of("BDDFactory", "makePair", "()" PAIRING), set_pair_ = of("BDDPairing", "set", "(I" BDD ")V"),
                  hash_code_ = of("BDD", "hashCode", "()I"), var_ = of("BDD", "var", "()I"),
                  low_ = of("BDD", "low", "()" BDD), high_ = of("BDD", "high", "()" BDD),
                  not_ = of("BDD", "not", "()" BDD), ite_ = of("BDD", "ite", "(" BDD BDD ")" BDD),
                  apply_ = of("BDD", "apply", "(" BDD OPERATOR ")" BDD), relprod_ = of("BDD", "relprod", "(" BDD SET ")" BDD),
                  exist_ = of("BDD", "exist", "(" SET ")" BDD), for_all_ = of("BDD", "forAll", "(" SET ")" BDD),
                  restrict_ = of("BDD", "restrict", "(" BDD ")" BDD), simplify_ = of("BDD", "simplify", "(" BDD ")" BDD),
                  constrain_ = of("BDD", "constrain", "(" BDD ")" BDD), compose_ = of("BDD", "compose", "(" BDD "I)" BDD),
                  replace_ = of("BDD", "replace", "(" PAIRING ")" BDD), veccompose_ = of("BDD", "veccompose", "(" PAIRING ")" BDD),
                  support_ = of("BDD", "support", "()" SET), sat_one_ = of("BDD", "satOne", "()" BDD),
                  to_set_ = of("BDD", "toVarSet", "()" SET), to_bdd_ = of("BDDVarSet", "toBDD", "()" BDD),
                  node_count_ = of("BDD", "nodeCount", "()I"), sat_count_ = of("BDD", "satCount", "()Ljava/math/BigInteger;"),
                  to_radix_ = java_.method("java/math/BigInteger", "toString", "(I)Ljava/lang/String;");
  std::array<Object, 16> operators_;
  Object factory_, scratch_;
  std::vector<Var> paired_;
  // Each renaming, and whether a target has occurred in an operand.
  std::map<uint64_t, std::pair<Object, bool>> renamings_;
  uint32_t variables_ = 0;
};

} // namespace

BDDTRACE_EXPORT(JavaBdd, "JavaBDD JFactory")
