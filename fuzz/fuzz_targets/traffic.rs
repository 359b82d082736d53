#![no_main]

omarest_fuzz::target!(omarest_fuzz::traffic::check, omarest_fuzz::traffic::sample);
