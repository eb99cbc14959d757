"""The models of Castro-Camilo, Huser and Rue (2019), as written.

`spde` and `offsite` are its two latent structures, and `stages` the three fits that each feeds.
"""
