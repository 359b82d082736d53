#![no_main]

omarest_fuzz::target!(omarest_fuzz::inspect::check, omarest_fuzz::inspect::sample);
