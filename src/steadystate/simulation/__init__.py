"""Integrating a compiled model through time, with its events, switches and constraints. It claims nothing.

An *interval* is what an integrator is asked for at once. A *run* is the model at one moment, and moves on by
*segments*: an interval, cut short where an input breaks off, a switch flips or an event is due. A *trajectory* chooses
the segments, and its *trends* say which variables have settled, are vanishing or keep rising.
"""
