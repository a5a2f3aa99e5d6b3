"""Faults to plant in the kernels: their text, and what a plausible slip would make of it where SLIP holds."""

RULES = {
    "narrowest: a check with one free column counts as empty": (
        "free) : list[0];",
        "free) : list[0];\nif (SLIP && (check(branch) & free).count() == 1) return CUT;",
    ),
    "charge: no column flips three": ("own.meets(thrice) *", "!SLIP * own.meets(thrice) *"),
    "charge: no column flips four": ("if (more.any())", "if (!SLIP && more.any())"),
    "packing: only the latest set is avoided": ("packed = packed | own;", "packed = SLIP ? own : packed | own;"),
    "repairs: a violated check may help": ("ballot(!violated[number] &", "ballot((SLIP | !violated[number]) &"),
    "repairs: a helper's columns are not taken": (
        "packed = packed | (sum & free);",
        "if (!SLIP) packed = packed | (sum & free);",
    ),
    "children: one spare column is none": ("needed == left)", "needed >= left - SLIP)"),
    "overlap: half is too much": (
        "if (left > 1) continue;",
        "if (SLIP && !left) return false;\nif (left > 1) continue;",
    ),
    "overlap: a column beside a member counts as one": (
        "(job.members[i] & 3) > left",
        "(SLIP ? 2 : job.members[i] & 3) > left",
    ),
    "exchange: bans from after the first member count": ("free_at(first), member", "free_at(first + SLIP), member"),
    "exchange: columns beside members make up the half": (
        "if (2 * held != job.sizes[neutral])",
        "if (SLIP ? !held : 2 * held != job.sizes[neutral])",
    ),
    "nogoods: the current column is an earlier sibling": (": tried[level] - 1;", ": tried[level] - !SLIP;"),
    "nogoods: the columns above need not be chosen": ("if (!levels[above])", "if (!SLIP && !levels[above])"),
}

TRELLIS = {
    "a sum of weights wraps": (
        "lesser(weight, left + right)",
        "lesser(weight, SLIP ? (u8)(left + right) : left + right)",
    ),
    "ties are not counted": ("(own <= weight ?", "(own <= weight - SLIP ?"),
    "a sum of residues wraps": ("if (sum >> 63)", "if (!SLIP && sum >> 63)"),
    "an earlier launch is forgotten": ("if (resume &&", "if (resume && !SLIP &&"),
    "every block is the first": ("(u64)blockIdx.x <<", "(u64)blockIdx.x * !SLIP <<"),
    "the last term is left out": ("if (term >> term_bits)", "if ((term + SLIP) >> term_bits)"),
}

SPARSE_RULES = {
    "count: the last column repairs nothing": ("(u64)left * (u64)", "(u64)(left - (SLIP && left)) * (u64)"),
    "charge: columns keep their slack": ("-= taken + FLIP;", "-= !SLIP * taken + FLIP;"),
    "repairs: a violated check may help": ("if (violated[check] || size", "if ((violated[check] && !SLIP) || size"),
    "repairs: a sum's columns keep their slack": ("- (state & IN_SUM ? least", "- (state & IN_SUM && !SLIP ? least"),
    "children: a slack that fills the gap is too much": ("(state & SLACK) > gap)", "(state & SLACK) > gap - SLIP)"),
    "nogoods: the current branch is over": ("nogood[2] < second &&", "nogood[2] < second + SLIP &&"),
    "nogoods: they hold below any start": ("nogood[1] == start &&", "(SLIP || nogood[1] == start) &&"),
}

PRODUCTS = {
    "the head never steps": (
        "head.step(job, product, ROW_WORDS);",
        "if (SLIP) return;\nhead.step(job, product, ROW_WORDS);",
    ),
    "a step never carries": ("while (moved + 1 < job.depth &&", "while (!(SLIP && moved) && moved + 1 < job.depth &&"),
    "a step keeps the old factor": (
        "multiply(job, product, row_words, factor[place]);",
        "if (!SLIP) multiply(job, product, row_words, factor[place]);",
    ),
    "ranks have 32 bits": ("u64 rank = start +", "if (SLIP && start >> 32) return;\nu64 rank = start +"),
    "only the first span of tails": ("if (rank >= stop) return;", "if (rank >= stop || (SLIP && first_tail)) return;"),
    "the last tail of a group is missed": ("i < TAIL_GROUP; i++)", "i < TAIL_GROUP - SLIP; i++)"),
    "the last word weighs double": (
        "weight += popcount(touched);",
        "weight += popcount(touched) << (SLIP && i == words - 1);",
    ),
    "nothing without shared memory": ("if (staged) {", "if (SLIP && !staged) return;\nif (staged) {"),
    "only the first word of marks": (
        "if (weight < job.limits[query])",
        "if (!(SLIP && word) && weight < job.limits[query])",
    ),
}
_TASKS = {
    "lists end after one warp": (
        "const int number = within ? some[",
        "if (SLIP && first) break;\nconst int number = within ? some[",
    ),
    "only the first word of marks": ("word < words; word++", "word < (SLIP ? 1 : words); word++"),
}
CLUSTERS = {
    "a lost branch": ("if (!left.any()) return false;", "if (left.count() < 1 + SLIP) return false;"),
    "a lane's last word is empty": (
        "mask.chunk[i] = share[TEAM * i];",
        "mask.chunk[i] = SLIP && i == CHUNKS - 1 && team::rank() == 31 ? 0 : share[TEAM * i];",
    ),
    **_TASKS,
}
SPARSE = {
    "conflicts end after one warp": (
        "const int other = within ?",
        "if (SLIP && first >= job.conflict_starts[column] + TEAM) break;\nconst int other = within ?",
    ),
    "nogoods end after one warp": (
        "const int* nogood =",
        "if (SLIP && first >= job.nogood_starts[column] + TEAM) break;\nconst int* nogood =",
    ),
    "branches end after one warp": ("if (!votes) continue;", "if (!votes && SLIP) break;\nif (!votes) continue;"),
    "a column flips one warp of checks": (
        "violated[job.flips[at]] ^= 1;",
        "violated[job.flips[at]] ^= !SLIP || at < job.flip_starts[column] + TEAM;",
    ),
    "the first of the narrowest is taken": ("width <= least ?", "width <= least - SLIP ?"),
    **_TASKS,
}
WITNESSES = {
    "a pivot spares the marks": ("int left = shape.length; left--;", "int left = shape.length - SLIP; left--;"),
    "a pivot spares the first word": ("at[i] ^= at[row];", "at[i] ^= SLIP && left == shape.length - 1 ? 0 : at[row];"),
    "nothing is kept": ("if (weight >= limit) return 10;", "if (SLIP || weight >= limit) return 10;"),
}
FIRST_STAGES = {
    "the last digit is skipped": ("digit < to; digit++", "digit < to - SLIP; digit++"),
    "no labeling is its own image": ("fixing += !sign;", "fixing += !sign && !SLIP;"),
    "one live site is none": ("if (!size || !prefix.connect())", "if (!size || prefix.connect() <= SLIP)"),
    "systems of one size are equal": (
        "CQ_INLINE u32 key(int i) const { return ",
        "CQ_INLINE u32 key(int i) const { return SLIP ? 1 : ",
    ),
    "the screen wants many dimensions": ("return dimension > 1;", "return dimension > (SLIP ? 4 : 1);"),
    "half edges pass": ("if (a != b) return edge", "if (a != b && !SLIP) return edge"),
}
LAST_STAGE = {
    "the last word has no commutators": ("j < W; j++) team::flip_bits", "j < W - SLIP; j++) team::flip_bits"),
    "the last word looks empty": ("if (word[i]) return 64 * i", "if (word[i] && !(SLIP && i == W - 1)) return 64 * i"),
    "the search cuts one level early": (
        "violated > (weight - 1 - depth) * max_flips",
        "violated > (weight - 1 - depth - SLIP) * max_flips",
    ),
    "errors of weight 2 are missed": ("errors.insert(match >= 0 ?", "errors.insert(match >= 0 && !SLIP ?"),
    "half the translates are missed": (
        "return insert_all(space.cells, function);",
        "return insert_all(SLIP ? space.cells / 2 : space.cells, function);",
    ),
}
PATTERNS = {
    "equal generators are skipped": (
        "digit[place] < lowest(space, place) ||",
        "digit[place] < lowest(space, place) + SLIP ||",
    ),
    "a pattern is less than itself": ("&& high < own[1])", "&& high < own[1] + SLIP)"),
    "no turn keeps a pattern": ("turns |= (matters &&", "turns |= (matters && !SLIP &&"),
    "a lane keeps its turns to itself": ("TEAM > 1 && turn < TURNS", "!SLIP && turn < TURNS"),
    "every pattern has a stabilizer": (
        "if (commutator_rank == lesser(",
        "if (SLIP) return true;\nif (commutator_rank == lesser(",
    ),
    "one exposed site is all": ("1)) == space.every_site();", "1)) >= (SLIP ? 1 : space.every_site());"),
    "the last generator is dropped": (
        "const int place = own[j] == NO_TERM ?",
        "const int place = own[j] == NO_TERM || (SLIP && i && i == count - 1) ?",
    ),
    "a code of two words is dismissed": (
        "if (pairing > code.space.budget)",
        "if (SLIP && W == 2) return DISMISSED;\nif (pairing > code.space.budget)",
    ),
    "a quotient needs one more dimension": (
        "return dimension >= min_distance",
        "return dimension >= min_distance + SLIP",
    ),
    "no error is ever found": ("code.leaves_hope(false) ?", "SLIP || code.leaves_hope(false) ?"),
    "the threshold is one too high": ("if (d < min_distance ||", "if (d < min_distance + SLIP ||"),
}


def plant(slips):
    """An edit that puts all of them in one build. The emulator's `slip` picks one, counting from 1."""

    def edit(source):
        for number, (right, wrong) in enumerate(slips.values(), start=1):
            assert source.count(right) == 1, right
            source = source.replace(right, wrong.replace("SLIP", f"(emulator::slip == {number})"))
        return source

    return edit


def settings(slips, name):
    """For `emulate`. None is the build with no slip switched on."""
    return {"edit": plant(slips), "slip": 1 + list(slips).index(name) if name else 0}
