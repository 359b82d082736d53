#![no_main]

omarest_fuzz::target!(omarest_fuzz::rcs::check, omarest_fuzz::rcs::sample);
