// Joined to the front of every kernel: how threads find their work, and how a team of them adds up its results.

override WORKGROUP: u32 = 64;
// Threads that share one item: a power of two, at most WORKGROUP. With 1 there are no barriers.
override TEAM: u32 = 1;

struct Thread {
  @builtin(global_invocation_id) id: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) local: u32,
}

// Items run along x and wrap into y, since a dimension holds only 65,535 workgroups. z picks the vectors.
fn itemOf(thread: Thread) -> u32 {
  return (thread.id.y * thread.groups.x * WORKGROUP + thread.id.x) / TEAM;
}

fn laneOf(thread: Thread) -> u32 {
  return thread.local % TEAM;
}

var<workgroup> tree: array<vec4f, WORKGROUP>;

// The team's total, in lane 0. The order of additions is fixed, so results repeat.
fn teamSum(thread: Thread, share: vec4f) -> vec4f {
  var total = share;
  if (TEAM > 1) {
    for (var reach = TEAM / 2; reach > 0; reach /= 2) {
      tree[thread.local] = total;
      workgroupBarrier();
      if (laneOf(thread) < reach) {
        total += tree[thread.local + reach];
      }
      workgroupBarrier();
    }
  }
  return total;
}
