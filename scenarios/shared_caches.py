"""Users who share caches, after Parrinello, Ünsal and Elia: an even spread of users is the best.

With few caches a file has few subfiles, however many users there are.
"""

import emulator as em

print("users at each cache  subfiles  uncoded  turns  formula")
for profile in ((3, 3, 3, 3), (4, 4, 2, 2), (6, 3, 2, 1), (9, 1, 1, 1), (12, 0, 0, 0)):
    access = [[cache] for cache, users in enumerate(profile) for _ in range(users)]
    placement = em.Centralized(len(profile), "1/2")
    network = em.Network(em.Library.random(12, 600), placement, access=access)
    uncoded = network.deliver(range(12), "uncoded")
    turns = network.deliver(range(12), "turns")
    assert uncoded.decoded == turns.decoded == 12
    rates = map(float, (uncoded.rate, turns.rate, turns.theory))
    print(f"{profile!s:19}  {placement.even_length():8}", "{:8.2f} {:6.2f} {:8.2f}".format(*rates))
