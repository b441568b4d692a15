"""Six users serve each other from their caches, while the server is silent.

The scheme is that of Ji, Caire and Molisch. Yapar, Wan, Schaefer and Caire leave out the messages
that repeated requests make needless.
"""

import emulator as em

print("demand              t  server   d2d  formula  bits that each user sends")
for demand in ((0, 1, 2, 3, 4, 5), (0, 0, 0, 0, 0, 1)):
    for t in (1, 2, 3, 5):
        network = em.Network(em.Library.random(files=6, bits=600), em.Centralized(6, f"{t}/6"))
        server = network.deliver(demand, "leaders")
        users = network.deliver(demand, "d2d")
        assert server.decoded == users.decoded == 6
        rates = map(float, (server.rate, users.rate, users.theory))
        print(f"{demand}  {t}", "{:7.2f} {:5.2f} {:8.2f} ".format(*rates), users.sent_bits)
