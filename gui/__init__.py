"""The technician's window, which `beambook gui` opens. Nothing here is public.

The window's thread only draws. All else is done by `jobs`, in other processes, which must not pay
for Qt: so this file imports nothing.
"""
