// Spreads numbered tasks over threads. No thread outlives a call, so a fork finds none.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace kushare {

struct Execution {
    std::size_t threads = 1;
    // Called between tasks on the calling thread; it throws to stop the work.
    std::function<void()> poll = [] {};

    [[nodiscard]] std::size_t workers_for(std::size_t tasks) const {
        return std::max<std::size_t>(1, std::min(threads, tasks));
    }
};

constexpr std::size_t divide_rounding_up(std::size_t count, std::size_t size) {
    return (count + size - 1) / size;
}

// State of which each worker has its own, made by that worker when it first asks.
template <class State>
class PerWorker {
  public:
    explicit PerWorker(std::size_t workers) : states_(workers) {}

    template <class... Arguments>
    State& get(std::size_t worker, const Arguments&... arguments) {
        if (!states_[worker]) states_[worker] = std::make_unique<State>(arguments...);
        return *states_[worker];
    }

    template <class Visit>
    void for_each(const Visit& visit) {
        for (const auto& state : states_) {
            if (state) visit(*state);
        }
    }

  private:
    std::vector<std::unique_ptr<State>> states_;
};

// Calls work(task, worker) for each task, with worker < execution.workers_for(tasks). Which worker
// gets which task varies, so a result must not depend on it.
template <class Work>
void for_each_task(std::size_t tasks, const Execution& execution, const Work& work) {
    std::atomic<std::size_t> next{0};
    std::exception_ptr failure;
    std::mutex failure_lock;
    const auto run = [&](std::size_t worker) {
        try {
            for (std::size_t task = next++; task < tasks; task = next++) {
                work(task, worker);
                if (worker == 0) execution.poll();
            }
        } catch (const std::exception&) {
            next = tasks;
            const std::lock_guard<std::mutex> guard(failure_lock);
            if (!failure) failure = std::current_exception();
        }
    };

    const std::size_t workers = execution.workers_for(tasks);
    std::vector<std::thread> helpers;
    helpers.reserve(workers - 1);
    for (std::size_t worker = 1; worker < workers; ++worker) {
        try {
            helpers.emplace_back(run, worker);
        } catch (const std::system_error&) {
            break;  // The threads that did start share all the tasks.
        }
    }
    run(0);
    for (std::thread& helper : helpers) helper.join();
    if (failure) std::rethrow_exception(failure);
}

}  // namespace kushare
